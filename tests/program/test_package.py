"""Uses segcheck from outside the checkout: installed, as a .deb, and fetched from git."""
import os
import platform
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import BUILD, EXAMPLES, ROOT

README = (ROOT / "README.md").read_text()
# Each gives Eigen another alignment than the library was built with.
ARCHITECTURES = ["-march=native"] + (["-march=x86-64-v3"] if platform.machine() == "x86_64" else [])


def call(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=False,
                          **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def build_and_run_consumer(flags, *definitions):
    shutil.copytree(EXAMPLES / "cpp", "consumer", dirs_exist_ok=True)
    shutil.rmtree("consumer-build", ignore_errors=True)
    call("cmake", "-GNinja", "-Sconsumer", "-Bconsumer-build", f"-DCMAKE_CXX_FLAGS={flags}",
         *definitions)
    call("cmake", "--build", "consumer-build", "--parallel", os.cpu_count())
    assert "[  PASSED  ] 1 test" in call("consumer-build/solver_test")


def test_find_package_under_other_march_flags(prefix):
    for flags in ARCHITECTURES:
        build_and_run_consumer(flags, f"-DCMAKE_PREFIX_PATH={prefix}")
    assert not any("<Eigen" in header.read_text() for header in prefix.glob("include/**/*.h"))
    symbols = call("nm", "--demangle", next(prefix.rglob("libsegcheck.a")))
    assert "segcheck_eigen::" in symbols and "Eigen::" not in symbols


def test_the_deb_serves_the_readmes_commands_and_a_consumer():
    call("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", Path("deb").resolve())
    package = next(Path("deb").glob("*.deb"))
    assert "libzip" in call("dpkg-deb", "--field", package, "Depends")
    call("dpkg-deb", "--extract", package, "root")
    prefix = Path("root/usr").resolve()
    build_and_run_consumer(ARCHITECTURES[0], f"-DCMAKE_PREFIX_PATH={prefix}")

    shutil.copytree(prefix / "share/segcheck/examples", "examples")
    code = "".join(README.split("```")[1::2])
    commands = re.findall(r"^segcheck .*", code, re.MULTILINE)
    assert {line.split()[1] for line in commands} >= {"verify", "audit", "check", "falsify"}
    for line in commands:
        command, _, status = line.partition("  # exit ")
        call("sh", "-c", f"{command}; test $? = {status[:1] or 0}",
             env={"PATH": f"{prefix}/bin:/usr/bin:/bin"})


def copy_checkout(destination):
    at_the_top = shutil.ignore_patterns(".git", "build*", "dist")
    shutil.copytree(ROOT, destination, ignore=lambda folder, names: (
        at_the_top(folder, names) if Path(folder) == ROOT else []))


def git_url():
    copy_checkout("repository")
    call("git", "init", "--initial-branch=main", cwd="repository")
    call("git", "add", ".", cwd="repository")
    call("git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", "commit", "-m.",
         cwd="repository")
    return Path("repository").resolve().as_uri()


def test_fetch_content_from_a_git_url(monkeypatch):
    # This build is of each file by itself, and not optimised, so a compiler cache has none of it.
    monkeypatch.delenv("CMAKE_CXX_COMPILER_LAUNCHER", raising=False)
    build_and_run_consumer(ARCHITECTURES[0], f"-DSEGCHECK_GIT={git_url()}")


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_pip_installs_the_package_and_the_command(source, monkeypatch):
    # With both copies of the sources below this folder, a compiler cache knows them again.
    monkeypatch.setenv("TMPDIR", os.getcwd())
    monkeypatch.setenv("CCACHE_BASEDIR", os.getcwd())
    call(sys.executable, "-m", "venv", "--system-site-packages", "env")
    pip = ["env/bin/pip", "--disable-pip-version-check"]
    offline = ["--no-build-isolation", "--no-index"]
    url = git_url()
    if source == "wheel":
        call(*pip, "wheel", *offline, "--no-deps", "./repository")
    call(*pip, "install", *offline, next(Path().glob("*.whl"), "git+" + url))
    shutil.rmtree("repository")
    assert next(Path("env").rglob("pybind11.copyright")).read_text()
    assert "hold: 1." in call("env/bin/segcheck", "verify", "--claim", "theorem-4.1", "--cases", 20)
    call("env/bin/python", "-c", "import segcheck; assert segcheck.verify(claim='lemma-E.2')")
    call("env/bin/python", "-c", re.findall(r"```python\n(.*?)```", README, re.S)[0])


@pytest.fixture
def prefix():
    call("cmake", "--install", BUILD, "--prefix", Path("prefix").resolve())
    return Path("prefix").resolve()


def configure_consumer(prefix, lines, *definitions):
    Path("CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.25)\nproject(consumer CXX)\n" + lines)
    return call("cmake", "-GNinja", "-S.", "-Bbuilt", f"-DCMAKE_PREFIX_PATH={prefix}", *definitions)


def test_the_installed_headers_need_no_other(prefix):
    folder = prefix / "include"
    installed = {str(path.relative_to(folder)) for path in folder.rglob("*.h")}
    internal = {str(path.relative_to(ROOT / "src"))
                for path in ROOT.glob("src/segcheck/method/compile/*.h")}
    assert internal and not internal & installed
    Path("all.cc").write_text("".join(f"#include <{name}>\n" for name in sorted(installed)))
    call("c++", "-std=c++20", "-fsyntax-only", f"-I{prefix}/include", "all.cc")


def test_a_missing_dependency_makes_the_package_not_found(prefix):
    output = configure_consumer(prefix, """
        set(suffixes ${CMAKE_FIND_LIBRARY_SUFFIXES})
        set(CMAKE_FIND_LIBRARY_SUFFIXES .none)
        find_package(segcheck QUIET)
        message(STATUS "first: ${segcheck_FOUND}, ${segcheck_NOT_FOUND_MESSAGE}")
        set(CMAKE_FIND_LIBRARY_SUFFIXES ${suffixes})
        find_package(segcheck QUIET)
        message(STATUS "second: ${segcheck_FOUND}")
        """)
    assert re.search("first: 0, .*nlopt.*dsdp", output) and "second: 1" in output


def test_the_whole_library_works_inside_a_shared_object(prefix):
    Path("module.cc").write_text("""
        #include <segcheck/campaign.h>
        #include <segcheck/certify/certify.h>
        extern "C" int cases_that_hold() {
          using namespace segcheck;
          const auto result = run_campaign(*find_claim("lemma-E.2"), {.cases = 7, .search = 20});
          return result.verdict == Verdict::holds && certify({})[0].proved ? result.cases : 0;
        }""")
    configure_consumer(prefix, """
        find_package(segcheck REQUIRED)
        add_library(module MODULE module.cc)
        target_link_libraries(module "$<LINK_LIBRARY:WHOLE_ARCHIVE,segcheck::segcheck>")
        target_link_options(module PRIVATE LINKER:-z,text LINKER:--no-undefined)
        """)
    call("cmake", "--build", "built")
    assert call(sys.executable, "-c", "import ctypes\n"
                "print(ctypes.CDLL('built/libmodule.so').cases_that_hold())") == "7\n"


def test_the_deb_has_the_notices_of_what_is_compiled_into_it():
    call("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", Path("deb").resolve())
    call("dpkg-deb", "--extract", next(Path("deb").glob("*.deb")), "root")
    folder = Path("root/usr/share/doc/segcheck")
    assert (ROOT / "LICENSE").read_text() in (folder / "copyright").read_text()
    for library, words in {
            "Boost": "Boost Software License", "CLI11": "University of Cincinnati",
            "Eigen": "Mozilla Public", "fmt": "Victor Zverovich", "Highway": "Google",
            "nlohmann-json": "Niels Lohmann", "oneTBB": "Intel",
            "RapidCheck": "Emil Eriksson"}.items():
        assert words in (folder / f"notices/{library}.copyright").read_text(), library


def test_no_deb_is_made_without_the_notices():
    call("cmake", "-GNinja", "-S", ROOT, "-Bbuilt", "-DSEGCHECK_BUILD_PROGRAM=OFF",
         "-DSEGCHECK_BUILD_TESTS=OFF", f"-DSEGCHECK_NOTICES_DIR={Path('none').resolve()}")
    # With a folder in place of the project, nothing need be compiled.
    Path("content").mkdir()
    done = subprocess.run(["cpack", "-D", "CPACK_INSTALL_CMAKE_PROJECTS=", "-D",
                           f"CPACK_INSTALLED_DIRECTORIES={Path('content').resolve()};."],
                          cwd="built", capture_output=True, text=True, check=False)
    assert done.returncode != 0 and "Licence notices are missing" in done.stderr
