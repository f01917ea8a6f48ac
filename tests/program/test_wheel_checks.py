"""The checks that a wheel must pass, each on one that fails it. `.ci/full wheel` runs these."""
import json
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from conftest import ROOT

sys.path.insert(0, str(ROOT / "packages"))
import check_wheel  # noqa: E402
import notices  # noqa: E402
import repair_wheel  # noqa: E402

NAME = "segcheck-1-cp311-cp311-manylinux_2_17_x86_64.whl"
FIT = {"segcheck.libs/libflint-0123abcd.so.23": "",
       "segcheck-1.dist-info/licenses/third-party/NOTICES.txt": "  files: libflint.so.23\n"}


def wheel_of(files, name=NAME):
    with zipfile.ZipFile(name, "w") as archive:
        for member, content in files.items():
            archive.writestr(member, content)
    return Path(name).resolve()


def test_a_fit_wheel_has_no_fault():
    assert check_wheel.faults_of(wheel_of(FIT)) == []


@pytest.mark.parametrize("member, size, name, words", [
    ("segcheck.libs/libgmp-0123abcd.so.10", 1, NAME, "no licence notice for libgmp"),
    ("segcheck.libs/libmpi-0123abcd.so.40", 1, NAME, "carries MPI"),
    ("segcheck/program", 30_000_000, NAME, "must stay under 30,000,000"),
    ("segcheck/program", 1, "segcheck-1-cp311-cp311-linux_x86_64.whl", "no manylinux tag")])
def test_an_unfit_wheel_is_refused(member, size, name, words):
    done = subprocess.run([sys.executable, check_wheel.__file__,
                           wheel_of(FIT | {member: bytes(size)}, name)],
                          capture_output=True, text=True, check=False)
    assert done.returncode == 1 and words in done.stderr


@pytest.fixture
def prefix():
    """A conda environment with a licence for each library that is compiled in."""
    Path("conda-forge/conda-meta").mkdir(parents=True)
    for name in notices.COMPILED_IN:
        Path(name, "info/licenses").mkdir(parents=True)
        Path(name, "info/licenses/LICENSE").write_text(name)
        Path(name, "info/about.json").write_text("{}")
        Path(f"conda-forge/conda-meta/{name}.json").write_text(json.dumps({
            "name": name, "version": "1", "build": "0", "files": [],
            "extracted_package_dir": name}))
    return Path("conda-forge").resolve()


def test_no_notices_are_written_for_a_library_of_unknown_origin_or_licence(prefix):
    notices.write_notices(prefix, Path("whole"))
    assert Path("whole/eigen/LICENSE").read_text() == "eigen"
    with pytest.raises(SystemExit, match="accounts for lib/libstray.so"):
        notices.write_notices(prefix, Path("stray"), [prefix / "lib/libstray.so"])
    Path("eigen/info/licenses/LICENSE").unlink()
    with pytest.raises(SystemExit, match="notice of eigen is missing"):
        notices.write_notices(prefix, Path("lacking"))


def test_a_program_that_needs_a_later_glibc_gets_no_tag(prefix, capfd):
    program = Path(shutil.which("env")).read_bytes()
    wheel = wheel_of({"segcheck/program": program, "segcheck/_core.so": program,
                      "segcheck-1.dist-info/METADATA": "Name: segcheck\nVersion: 1\n",
                      "segcheck-1.dist-info/WHEEL": "Tag: cp311-cp311-linux_x86_64\n"})
    shutil.unpack_archive(wheel, "segcheck-1", "zip")
    repair_wheel.output_of("wheel", "pack", "segcheck-1")
    Path("scratch").mkdir()
    with pytest.raises(subprocess.CalledProcessError):
        repair_wheel.repair(next(Path().glob("*-linux_x86_64.whl")), prefix.parent,
                            Path("scratch").resolve(), Path("out"))
    assert "too-recent versioned symbols" in capfd.readouterr().err
