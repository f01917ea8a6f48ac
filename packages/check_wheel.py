"""Refuses a wheel that is not fit to be passed on. Usage: check_wheel.py WHEEL"""
import re
import sys
import zipfile
from pathlib import Path

LARGEST_BYTES = 30_000_000


def project_of(library: str) -> str:
    """Without the version, and the hash that auditwheel adds."""
    return re.split(r"[-.]", Path(library).name)[0]


def faults_of(wheel: Path) -> list[str]:
    with zipfile.ZipFile(wheel) as archive:
        names = archive.namelist()
        index = "".join(archive.read(name).decode() for name in names
                        if name.endswith("/NOTICES.txt"))
    carried = {project_of(name) for name in names
               if re.match(r"segcheck\.libs/lib(?!segcheck)", name)}
    noticed = {project_of(name) for line in re.findall(r"^  files: (.*)", index, re.M)
               for name in line.split()}
    faults = [f"it has no licence notice for {name}" for name in sorted(carried - noticed)]
    if any(name.startswith("libmpi") for name in carried):
        faults.append("it carries MPI")
    if "manylinux" not in wheel.name:
        faults.append("it has no manylinux tag")
    if (size := wheel.stat().st_size) >= LARGEST_BYTES:
        faults.append(f"it has {size:,} bytes, and must stay under {LARGEST_BYTES:,}")
    return faults


if __name__ == "__main__":
    if found := faults_of(Path(sys.argv[1])):
        sys.exit(f"{sys.argv[1]} is refused: {'; '.join(found)}.")
