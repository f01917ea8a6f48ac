"""Installs what scripts/package left in dist/, by the commands of docs/install.md, and runs verify
with it outside the checkout; and the same for a checkout that builds with conda-forge.

Each class is a part of .ci/full, which makes its package first.
"""
import os
import re
import shutil
import subprocess
import time
from pathlib import Path

import pytest
from conftest import ROOT
from test_package import README, call, copy_checkout

PYTHON = os.environ.get("SEGCHECK_PACKAGE_PYTHON", "3.11")
VERSION = re.search(r"segcheck VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[1]
INSTALLER = shutil.which("micromamba") or shutil.which("mamba") or shutil.which("conda")
FROM_PYTHON = re.findall(r"```python\n(.*?)```", README, re.S)[0] + """
import numpy
assert segcheck.verify(claim="lemma-E.2") and segcheck.certify(method="speg", mu=0.1, gamma="best")
numpy.savez_compressed("game.npz", matrices=numpy.eye(2)[None], offsets=numpy.ones((1, 2)))
assert segcheck.check("game.npz")
try:
    segcheck.check("no such file")
except segcheck.InputError:
    print("NumPy", numpy.__version__)
"""


def shown(words):
    """The one command of the page that has these words."""
    blocks = re.findall(r"^```sh\n(.*?)^```", (ROOT / "docs/install.md").read_text(), re.S | re.M)
    [command] = [line for block in blocks for line in block.splitlines() if words in line]
    return command


def copy_from_dist(pattern, folder):
    [package] = (ROOT / "dist").glob(pattern)
    (folder / "dist").mkdir()
    return Path(shutil.copy(package, folder / "dist"))


def create_environment(prefix, *packages):
    call(INSTALLER, "create", "--yes", "--prefix", prefix, "--override-channels", "--channel",
         "conda-forge", *packages)


def shell_with(*folders, **variables):
    environment = os.environ | {"PATH": ":".join(map(str, folders))} | variables
    return lambda command: call("/bin/sh", "-c", command, env=environment)


def require_working(shell, folder):
    """The whole of verify, and then a job for each library that it leaves idle."""
    assert shell("segcheck --version").split() == ["segcheck", VERSION]
    assert "All is as expected" in shell("segcheck verify --out report")
    assert (folder / "report/report.html").stat().st_size > 0
    assert "proved: lemma-E.2" in shell(
        shown("share/segcheck") + " && test -s docs/reference/python.md && "
        "python proof/check_certificate.py reports/proofs/lemma-E.2.certificate.json")
    examples = "manual/examples"
    assert "proved" in shell(f"segcheck prove {examples}/published/extragradient-last.json").lower()
    assert "paper: 0.5" in shell(f"segcheck check {examples}/payoffs.csv --payoffs; test $? = 3")
    shutil.copy(ROOT / "tests/data/mat/version-7.3.mat", folder)
    shell("segcheck check version-7.3.mat")
    (folder / "wide.csv").write_text("größe,y\n1,2\n2,5\n3,6\n", encoding="utf-16")
    assert "3 rows" in shell("segcheck check wide.csv --target-column y")
    (folder / "use.py").write_text(FROM_PYTHON)
    return shell("python use.py")


def users_of_the_systems_runtime(bindings):
    return set(re.findall(r"binding file (\S+) \S+ to \S+/libstdc\+\+\.so\.6 ", bindings))


class TestWheel:
    @pytest.fixture(scope="class")
    @classmethod
    def root(cls, tmp_path_factory):
        """A Debian with nothing but its base, Python, NumPy 2 and the wheel."""
        root = tmp_path_factory.mktemp("debian")
        call("debootstrap", "--variant=minbase", "bookworm", root)
        ours = set(re.findall(r"[\w+.-]+", re.search(
            r"groups=\((.*?)\n\)", (ROOT / "scripts/setup").read_text(), re.S)[1]))
        installed = set(call("chroot", root, "dpkg-query", "-W", "-f=${Package} ").split())
        assert "libflint-dev" in ours and "libc6" in installed and not ours & installed
        create_environment(root / "opt/python", f"python={PYTHON}", "numpy=2", "pip")
        # The shebang of that pip names the folder as it is seen from outside.
        (root / "opt/python/bin/pip").write_text('#!/bin/sh\nexec python -m pip "$@"\n')
        tag = "cp" + PYTHON.replace(".", "")
        wheel = copy_from_dist(f"segcheck-{VERSION}-{tag}-*.whl", root / "home")
        start = time.monotonic()
        cls.shell_in(root)(shown(".whl"))
        print(f"{wheel.name}: {wheel.stat().st_size:,} bytes, {time.monotonic() - start:.1f} s")
        yield root
        shutil.rmtree(root)

    @staticmethod
    def shell_in(root):
        return lambda command: call(
            "unshare", "--fork", "--pid", "--mount-proc", f"--root={root}", "--wd=/home",
            "env", "-i", "PATH=/opt/python/bin:/usr/bin", "PIP_NO_INDEX=1", "sh", "-c", command)

    @staticmethod
    def package_in(root):
        return root / f"opt/python/lib/python{PYTHON}/site-packages/segcheck"

    def test_it_works_with_numpy_2(self, root):
        assert "NumPy 2." in require_working(self.shell_in(root), root / "home")

    def test_it_shares_no_cpp_runtime_with_a_host_that_exports_its_own(self, root):
        """As PyTorch does."""
        (root / "home/host.py").write_text(
            "import ctypes\nctypes.CDLL('libstdc++.so.6', ctypes.RTLD_GLOBAL)\n" + FROM_PYTHON)
        bindings = self.shell_in(root)("LD_BIND_NOW=1 LD_DEBUG=bindings python host.py 2>&1")
        users = users_of_the_systems_runtime(bindings)
        assert any("numpy" in name for name in users)
        assert [name for name in users if "segcheck" in name] == []

    def test_it_runs_on_the_glibc_that_its_tag_names(self, root, tmp_path):
        create_environment(tmp_path / "old", "sysroot_linux-64=2.17", "libgcc", "libzlib")
        glibc = tmp_path / "old/x86_64-conda-linux-gnu/sysroot/lib64"

        def call_there(program, *arguments):
            # Run as a command, that loader mishandles a position-independent program.
            copy = shutil.copy(program, self.package_in(root) / "on-old-glibc")
            call("patchelf", "--set-interpreter", glibc / "ld-2.17.so", copy)
            return call(copy, *arguments, env={"LD_LIBRARY_PATH": f"{glibc}:old/lib"})

        assert "hold: 1." in call_there(self.package_in(root) / "program", "verify", "--claim",
                                        "theorem-4.1", "--cases", 20)
        with pytest.raises(AssertionError, match="GLIBC_2.3"):
            call_there(shutil.which("env"))

    def test_it_has_the_licences_of_what_it_carries(self, root):
        folder = next(self.package_in(root).parent.glob("segcheck-*/licenses/third-party"))
        for name, words in {"GPL-3.0.txt": "GNU GENERAL PUBLIC LICENSE Version 3",
                            "libflint/LICENSE": "LESSER GENERAL PUBLIC LICENSE Version 2.1",
                            "gmp/COPYING.LESSERv3": "LESSER GENERAL PUBLIC LICENSE Version 3",
                            "coin-or-clp/LICENSE": "Eclipse Public License",
                            "dsdp/dsdp-license": "University of Chicago",
                            "eigen/COPYING.MPL2": "Mozilla Public License"}.items():
            assert words in " ".join((folder / name).read_text().split()), name

    def test_without_a_library_of_its_own_it_would_not_run_there(self, root):
        [library] = self.package_in(root).with_suffix(".libs").glob("libflint*")
        library.rename("aside")
        try:
            with pytest.raises(AssertionError, match="libflint"):
                self.shell_in(root)("segcheck --version")
        finally:
            Path("aside").rename(library)


class TestSdist:
    def test_pip_builds_it_in_isolation(self, tmp_path):
        copy_from_dist(f"segcheck-{VERSION}.tar.gz", tmp_path)
        call("/usr/bin/python3", "-m", "venv", "--system-site-packages", "env")
        # Debian's wheels of setuptools stand in for the index.
        shell = shell_with(tmp_path / "env/bin", "/usr/bin", "/bin", PIP_NO_INDEX="1",
                           PIP_FIND_LINKS="/usr/share/python-wheels", TMPDIR=str(tmp_path),
                           CCACHE_BASEDIR=str(tmp_path))
        shell(shown(".tar.gz"))
        require_working(shell, tmp_path)


class TestConda:
    def test_it_installs_with_its_dependencies(self, tmp_path):
        shutil.copytree(ROOT / "dist/channel", "dist/channel")
        command = shown("dist/channel").replace("micromamba", INSTALLER)
        call("sh", "-c", f"{command} --yes --override-channels")
        prefix = tmp_path / "env"
        Path("bin").mkdir()
        Path("bin/cp").symlink_to(shutil.which("cp"))
        shell = shell_with(prefix / "bin", tmp_path / "bin")
        assert "NumPy 2." in require_working(shell, tmp_path)
        [package] = prefix.glob("lib/python3.??/site-packages/segcheck")
        outside = re.findall(rf"(\S+) => (?!{prefix})", call("ldd", package / "program"))
        assert set(outside) <= {f"lib{name}" for name in (
            "c.so.6", "m.so.6", "dl.so.2", "pthread.so.0", "rt.so.1", "resolv.so.2")}


class TestCondaForge:
    @pytest.fixture(scope="class")
    @classmethod
    def checkout(cls, tmp_path_factory):
        checkout = tmp_path_factory.mktemp("conda-forge") / "segcheck"
        copy_checkout(checkout)
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("CCACHE_BASEDIR", str(checkout))
            yield checkout

    def test_run_needs_no_apt_and_no_compiler(self, checkout):
        Path("bin").mkdir()
        tools = (INSTALLER, *"bash basename cat ccache dirname env grep nproc readlink realpath rm "
                 "sed sh tr uname".split())
        for tool in filter(None, map(shutil.which, tools)):
            Path("bin", Path(tool).name).symlink_to(tool)
        done = subprocess.run([checkout / "scripts/run"], capture_output=True, text=True,
                              env=os.environ | {"PATH": str(Path("bin").resolve())}, check=False)
        assert done.returncode == 0, done.stdout + done.stderr
        assert "All is as expected" in done.stdout
        assert "no apt" in done.stderr and Path("reports/latest/report.html").exists()
        assert "=/usr/lib" not in (checkout / "build/CMakeCache.txt").read_text()

    def test_the_tests_pass_with_the_newest_libraries(self, checkout):
        assert "100% tests passed" in call("sh", "-c", shown("SEGCHECK_LIBRARIES"), cwd=checkout)
