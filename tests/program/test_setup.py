"""scripts/setup, against stand-ins for apt, sudo and conda; and the scripts beside it."""
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import ROOT

LOCKED = "E: Could not get lock /var/lib/apt/lists/lock. It is held by process 1 (apt-get)"
# It makes the folder after --prefix, as an environment of this interpreter.
INSTALLER = ('echo "$*" >>conda-calls\nmkdir -p "$5/bin"\n'
             f'ln -s {sys.executable} "$5/bin/python"')
DEBIAN_AS_ROOT = {"dpkg-query": "exit 1", "id": "echo 0", "getconf": "echo glibc 2.36",
                  "apt-get": 'echo "$*" >>calls'}
NOT_ROOT = {"id": "echo 1000"}


def run_script(command, stand_ins, **variables):
    """In a copy of scripts/, with only the stand-ins and a few plain tools on the PATH."""
    shutil.copytree(ROOT / "scripts", "scripts", dirs_exist_ok=True)
    shutil.rmtree("bin", ignore_errors=True)
    Path("bin").mkdir()
    for tool in "bash dirname env grep ln mkdir mktemp rm sed sleep tee wc".split():
        Path("bin", tool).symlink_to(shutil.which(tool))
    for name, body in stand_ins.items():
        if body is not None:
            Path("bin", name).write_text(f"#!/bin/sh\n{body}\n")
            Path("bin", name).chmod(0o755)
    return subprocess.run(f"scripts/{command}".split(), capture_output=True, text=True, timeout=60,
                          env={"PATH": Path("bin").resolve(), **variables}, check=False)


def lines_of(name):
    return Path(name).read_text().splitlines() if Path(name).exists() else []


def set_up(apt_get, **variables):
    """Runs it with nothing installed. Returns the outcome, and apt-get's command lines."""
    done = run_script("setup build", DEBIAN_AS_ROOT | {"apt-get": 'echo "$*" >>calls\n' + apt_get},
                      **variables)
    return done, [line.split() for line in lines_of("calls")]


def test_update_and_install_each_wait_for_the_lock():
    done, calls = set_up(f'[ $(($(wc -l <calls) % 2)) = 0 ] ||'
                         f' {{ echo "{LOCKED}" >&2; exit 100; }}')
    assert done.returncode == 0 and done.stdout == "" and "Waiting" in done.stderr
    assert ["install" in call for call in calls] == [False, False, True, True]


def test_the_wait_has_an_end():
    done, calls = set_up(f'echo "{LOCKED}" >&2; exit 100', SEGCHECK_APT_WAIT="2")
    assert done.returncode == 100 and "still holds the lock" in done.stderr and len(calls) > 1


def test_another_failure_is_not_retried():
    done, calls = set_up('echo "E: Unable to locate package" >&2; exit 100')
    assert done.returncode == 100 and "Unable to locate" in done.stderr and len(calls) == 1


def test_a_build_installs_what_cpack_needs():
    assert {"file", "dpkg-dev"} <= set(set_up("exit 0")[1][-1])


def test_the_build_survives_a_private_name_that_two_files_share_but_not_an_error():
    shutil.copytree(ROOT / "scripts", "scripts")
    shutil.copy(ROOT / "CMakePresets.json", ".")
    Path("CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.25)\nproject(two CXX)\nadd_library(two a.cc b.cc)\n")

    def build(second_name):
        for file, name in (("a", "same"), ("b", second_name)):
            Path(f"{file}.cc").write_text(f"static int {name};\nint* {file} = &{name};\n")
        done = subprocess.run(["scripts/build"], capture_output=True, text=True, check=False,
                              env=os.environ | {"SEGCHECK_LIBRARIES": "system"})
        return done.returncode == 0, "compiled by itself" in done.stderr

    assert build("other") == (True, False)
    assert build("same") == (True, True)
    assert build("not a name") == (False, False)


def sudo_that_answers(answer):
    return {"sudo": f'[ "$1" != -n ] || {{ echo "{answer}" >&2; exit 1; }}\nexec "$@"'}


def source_chosen(system, command="setup build test", **variables):
    done = run_script(command, DEBIAN_AS_ROOT | {"micromamba": INSTALLER} | system, **variables)
    assert done.returncode == 0 and done.stdout == "", done.stderr
    return [source for source, log in (("apt", "calls"), ("conda-forge", "conda-calls"))
            if lines_of(log)]


@pytest.mark.parametrize("system, sources", [
    ({}, ["apt"]),
    (NOT_ROOT | {"sudo": '[ "$1" = -n ] || exec "$@"'}, ["apt"]),
    (NOT_ROOT | sudo_that_answers("sudo: a password is required"), ["apt"]),
    (NOT_ROOT | sudo_that_answers("Sorry, user u may not run sudo on h."), ["conda-forge"]),
    (NOT_ROOT, ["conda-forge"]),
    (NOT_ROOT | {"dpkg-query": "echo installed"}, []),
    ({"apt-get": None, "dpkg-query": None}, ["conda-forge"]),
    ({"getconf": "echo glibc 2.35"}, ["conda-forge"])])
def test_the_libraries_come_from_conda_forge_where_apt_cannot_install_them(system, sources):
    assert source_chosen(system) == sources


@pytest.mark.parametrize("choice, sources", [("conda-forge", ["conda-forge"]), ("system", [])])
def test_the_user_may_choose_the_source(choice, sources):
    assert source_chosen({}, SEGCHECK_LIBRARIES=choice) == sources


def test_a_build_folder_keeps_its_source():
    source_chosen(NOT_ROOT)
    assert source_chosen({}) == ["conda-forge"] and len(lines_of("conda-calls")) == 1
    done = run_script("setup build", DEBIAN_AS_ROOT, SEGCHECK_LIBRARIES="apt")
    assert done.returncode == 2 and "Remove that folder" in done.stderr


@pytest.mark.parametrize("command, variables, words", [
    ("setup build", {}, "Miniforge"),
    ("setup build ci", {}, "needs root or sudo. Install these"),
    ("setup build", {"SEGCHECK_LIBRARIES": "brew"}, "must be apt"),
    ("package rpm", {}, "choose sdist, wheel or conda")])
def test_what_cannot_be_done_is_refused_with_a_way_forward(command, variables, words):
    done = run_script(command, DEBIAN_AS_ROOT | NOT_ROOT, **variables)
    assert done.returncode == 2 and words in done.stderr and not Path("build").exists()


def test_a_failed_installation_leaves_no_environment():
    assert run_script("setup-conda libraries", {"conda": INSTALLER + "\nexit 1"}).returncode == 1
    assert not Path("build/conda-forge").exists()


def test_an_installer_that_only_the_shell_knows_is_found():
    done = run_script("setup-conda libraries", {"elsewhere": INSTALLER}, MAMBA_EXE="bin/elsewhere")
    assert done.returncode == 0 and lines_of("conda-calls")


def set_up_numpy2(*installers):
    Path("build").mkdir(exist_ok=True)
    Path("build/CMakeCache.txt").write_text(f"SEGCHECK_PYTHON:FILEPATH={sys.executable}\n")
    return run_script("setup-conda numpy2", dict.fromkeys(installers, INSTALLER))


@pytest.mark.parametrize("installer", ["micromamba", "mamba", "conda"])
def test_numpy_2_is_installed_once_for_the_modules_python(installer):
    assert set_up_numpy2(installer).returncode == set_up_numpy2(installer).returncode == 0
    [call] = lines_of("conda-calls")
    assert f"--override-channels --channel conda-forge python=3.{sys.version_info.minor} " in call


def test_without_an_installer_it_says_how_to_get_one():
    done = set_up_numpy2()
    assert done.returncode == 2 and "Miniforge" in done.stderr


def test_the_release_has_one_version_number():
    versions = {re.search(r'(?:segcheck VERSION|^ *version:) "?([\d.]+)', (ROOT / name).read_text(),
                          re.M)[1]
                for name in ("CMakeLists.txt", "CITATION.cff", "packages/recipe/recipe.yaml")}
    assert len(versions) == 1, versions
