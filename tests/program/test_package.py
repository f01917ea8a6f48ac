"""Uses segcheck from outside the checkout: installed, as a .deb, and fetched from git."""
import os
import platform
import re
import shutil
import subprocess
from pathlib import Path

from conftest import BUILD, EXAMPLES, ROOT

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


def test_find_package_under_other_march_flags():
    prefix = Path("prefix").resolve()
    call("cmake", "--install", BUILD, "--prefix", prefix)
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
    code = "".join((ROOT / "README.md").read_text().split("```")[1::2])
    commands = re.findall(r"^segcheck .*", code, re.MULTILINE)
    assert {line.split()[1] for line in commands} >= {"verify", "audit", "check", "falsify"}
    for line in commands:
        call("sh", "-c", line, env={"PATH": f"{prefix}/bin:/usr/bin:/bin"})


def test_fetch_content_from_a_git_url():
    shutil.copytree(ROOT, "repository", ignore=shutil.ignore_patterns(".git", "build*", "reports"))
    call("git", "init", "--initial-branch=main", cwd="repository")
    call("git", "add", ".", cwd="repository")
    call("git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", "commit", "-m.",
         cwd="repository")
    build_and_run_consumer(ARCHITECTURES[0], "-DCMAKE_UNITY_BUILD=ON",
                           f"-DSEGCHECK_GIT={Path('repository').resolve().as_uri()}")
