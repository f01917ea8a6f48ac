"""Turns a wheel that was built in a conda environment into a manylinux wheel.

Usage: repair_wheel.py WHEEL BUILD_FOLDER OUTPUT_FOLDER
The environment is BUILD_FOLDER/conda-forge.
"""
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from notices import write_notices
from private_runtime import LIBGCC, LIBSTDCXX, use_private_runtime

# auditwheel refuses a wheel that needs more of the system than this allows.
PLATFORM = "manylinux_2_17_x86_64"
# Every such system has it.
LEFT_TO_THE_SYSTEM = "libz.so.1"


def output_of(*command: str | Path) -> str:
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout


def libraries_of(binaries: list[Path], build: Path) -> set[Path]:
    """Those that they load from that folder, each under the name by which it is asked for."""
    loaded = re.findall(r"^\s(\S+) => (/.*) \(0x", output_of("ldd", *binaries), re.M)
    return {Path(path).resolve().with_name(name) for name, path in loaded
            if Path(path).resolve().is_relative_to(build) and name != LEFT_TO_THE_SYSTEM}


def repair(wheel: Path, build: Path, scratch: Path, output: Path) -> None:
    output_of("wheel", "unpack", wheel, "--dest", scratch)
    [content] = scratch.iterdir()
    binaries = [content / "segcheck/program", *content.glob("segcheck/_core*.so")]
    libraries = libraries_of(binaries, build)
    prefix = build / "conda-forge"
    write_notices(prefix, next(content.glob("*.dist-info")) / "licenses/third-party",
                  [path for path in libraries if path.is_relative_to(prefix)])

    # auditwheel takes the libraries from here, since the environment's must stay as they are.
    staged = scratch / "libraries"
    staged.mkdir()
    for binary in (*binaries, *(Path(shutil.copy(path, staged)) for path in libraries)):
        output_of("strip", binary)
        use_private_runtime(binary, LIBSTDCXX)
    # Highway converts half-precision numbers with functions that libgcc has only since GCC 12.
    for binary in (*staged.glob("libhwy.*"), *staged.glob(LIBGCC.system_name)):
        use_private_runtime(binary, LIBGCC)
    for binary in (*binaries, *staged.glob("libsegcheck*")):
        output_of("patchelf", "--force-rpath", "--set-rpath", staged, binary)
    output_of("wheel", "pack", content, "--dest-dir", scratch)
    output_of("auditwheel", "repair", "--plat", PLATFORM, "--only-plat", "--zip-compression-level",
              "9", "--wheel-dir", output, *scratch.glob("*.whl"))


if __name__ == "__main__":
    raw_wheel, build_folder, destination = (Path(name).resolve() for name in sys.argv[1:])
    with tempfile.TemporaryDirectory() as folder:
        repair(raw_wheel, build_folder, Path(folder), destination)
