"""Builds the Python module and the program with CMake, and puts both in the package."""
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

ROOT = Path(__file__).resolve().parent
BUILD = ROOT / "build-wheel"


def compile_sources(joined: bool) -> None:
    subprocess.run(["cmake", "-GNinja", "-S", ROOT, "-B", BUILD, "-DSEGCHECK_BUILD_TESTS=OFF",
                    "-DSEGCHECK_BUILD_PYTHON=ON", f"-DSEGCHECK_PYTHON={sys.executable}",
                    f"-DCMAKE_UNITY_BUILD={joined}", *os.environ.get("CMAKE_ARGS", "").split()],
                   check=True)
    jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or str(len(os.sched_getaffinity(0)))
    subprocess.run(["cmake", "--build", BUILD, "--parallel", jobs], check=True)


def shared_files() -> list[tuple[str, list[str]]]:
    """They go where `cmake --install` puts them."""
    lines = (ROOT / "cmake/shared_files.txt").read_text().splitlines()
    named = [ROOT / line for line in lines if not line.startswith("#")]
    files = (path.relative_to(ROOT) for each in named for path in [each, *sorted(each.rglob("*"))]
             if path.is_file() and "__pycache__" not in path.parts)
    return [(f"share/segcheck/{path.parent}", [str(path)]) for path in files]


class BuildWithCMake(build_ext):  # type: ignore[misc]
    def build_extension(self, ext: Extension) -> None:
        if shutil.which("cmake") is None:
            sys.exit("Building segcheck needs CMake, a compiler and the libraries that "
                     "docs/install.md lists. The wheel and the conda package need none of them.")
        try:  # as in scripts/build
            compile_sources(joined=True)
        except subprocess.CalledProcessError:
            compile_sources(joined=False)
        module = Path(self.get_ext_fullpath(ext.name)).resolve()
        module.parent.mkdir(parents=True, exist_ok=True)
        for name in (module.name, "program"):
            shutil.copy(BUILD / "python/segcheck" / name, module.parent)
        subprocess.run([os.environ.get("STRIP", "strip"), module, module.parent / "program"],
                       check=True)
        subprocess.run(["cmake", "--install", BUILD, "--component", "notices", "--prefix",
                        module.parent], check=True)


setup(version=re.findall(r"project\(segcheck VERSION (\S+)",
                         (ROOT / "CMakeLists.txt").read_text())[0],
      license="MIT",
      data_files=shared_files(),
      ext_modules=[Extension("segcheck._core", sources=[])],
      cmdclass={"build_ext": BuildWithCMake},
      options={"build": {"build_base": str(BUILD / "setuptools")}})
