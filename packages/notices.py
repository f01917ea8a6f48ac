"""Gathers the licence notices of the conda-forge packages whose code a package of segcheck carries.

Usage: notices.py PREFIX FOLDER, for the libraries that are compiled in from their headers.
"""
import json
import shutil
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

COMPILED_IN = {"cli11", "eigen", "fmt", "libboost-headers", "libhwy", "nlohmann_json", "pybind11",
               "rapidcheck", "tbb-devel"}
HEADING = """\
segcheck carries code from the projects below, each under its own licence, whose text is in the
folder of that name. Each is the conda-forge build that is named, and holds in info/recipe the
address of its source and the patches to it.
"""
ON_SHARED_LIBRARIES = """
The files that are listed are shared libraries in segcheck.libs, and you may replace them with
builds of your own. Their code is unchanged. They were stripped, and their names, search paths and
C++ symbol versions were rewritten so that they clash with no other copy. packages/repair_wheel.py
in segcheck's source does that, and a C++ library of your own needs the same.

GPL-3.0.txt is the licence to which LGPL 3 and GCC's exception add their permissions.
libflint/LICENSE is the text of LGPL 2.1.
"""


def licence_files(record: dict[str, Any], prefix: Path) -> list[Path]:
    """GCC's libraries install theirs, and the others keep them in the package cache."""
    cached = Path(record["extracted_package_dir"], "info/licenses").rglob("*")
    installed = (prefix / name for name in record["files"] if name.startswith("share/licenses/"))
    files = sorted(path for path in (*cached, *installed) if path.is_file())
    if not files:
        raise SystemExit(f"The licence notice of {record['name']} is missing.")
    return files


def write_notices(prefix: Path, folder: Path, libraries: Iterable[Path] = ()) -> None:
    """`libraries` are the shared libraries of that environment which are carried too."""
    records = [json.loads(path.read_text()) for path in sorted(prefix.glob("conda-meta/*.json"))]
    carried = {str(path.resolve().relative_to(prefix.resolve())): path.name for path in libraries}
    known = {name for record in records for name in (record["name"], *record["files"])}
    if unknown := (COMPILED_IN | set(carried)) - known:
        raise SystemExit(f"No package accounts for {', '.join(sorted(unknown))}.")
    index = HEADING + (ON_SHARED_LIBRARIES if carried else "")
    for record in records:
        own = [carried[name] for name in record["files"] if name in carried]
        if not own and record["name"] not in COMPILED_IN:
            continue
        (folder / record["name"]).mkdir(parents=True)
        for path in licence_files(record, prefix):
            shutil.copyfile(path, folder / record["name"] / path.name)
        about = json.loads(Path(record["extracted_package_dir"], "info/about.json").read_text())
        facts = {"licence": record.get("license"), "home": about.get("home"),
                 "files": " ".join(own)}
        index += f"\n{record['name']} {record['version']} {record['build']}\n"
        index += "".join(f"  {key}: {value}\n" for key, value in facts.items() if value)
    if carried:
        shutil.copy(Path(__file__).with_name("GPL-3.0.txt"), folder)
    (folder / "NOTICES.txt").write_text(index)


if __name__ == "__main__":
    write_notices(Path(sys.argv[1]), Path(sys.argv[2]))
