"""Gives a wheel a C++ runtime of its own.

The libstdc++ of an old system lacks what C++20 and conda-forge's libraries need, so the wheel
carries a newer one. The same process may hold the system's too, as NumPy and PyTorch load it. The
loader binds a symbol by its name and its version, and takes no account of the file. So the copy
gets other names for its versions, and then nothing binds from one runtime into the other.
"""
import io
import struct
import subprocess
from pathlib import Path
from typing import NamedTuple

from elftools.elf.elffile import ELFFile  # type: ignore[import]
from elftools.elf.hash import ELFHashTable  # type: ignore[import]


class Runtime(NamedTuple):
    system_name: str
    private_name: str
    # Of its versions. Each new prefix is as long as the old, so nothing in the file moves.
    prefixes: dict[str, str]


LIBSTDCXX = Runtime("libstdc++.so.6", "libstdc++-segcheck.so.6",
                    {"GLIBCXX_": "SEGCXXL_", "CXXABI_": "SEGABI_"})
# Only for a library that no exception passes through, since a process must have one unwinder.
LIBGCC = Runtime("libgcc_s.so.1", "libgcc_s-segcheck.so.1", {"GCC_": "SEG_"})
# Offsets of the fields vd_hash, vna_hash and st_info, and two bindings, in 64-bit ELF.
DEFINED_HASH, NEEDED_HASH, SYMBOL_INFO = 8, 0, 4
UNIQUE, WEAK = 10, 2


def versions_in(elf: ELFFile) -> list[tuple[str, int, int]]:
    """Each version that is defined or needed: its name, and the places of that and of its hash."""
    strings = elf.get_section_by_name(".dynstr")["sh_offset"]
    found = []
    for section in elf.iter_sections("SHT_GNU_verdef"):
        place = section["sh_offset"]
        for version, names in section.iter_versions():
            name = next(names)
            found.append((name.name, strings + name["vda_name"], place + DEFINED_HASH))
            place += version["vd_next"]
    for section in elf.iter_sections("SHT_GNU_verneed"):
        place = section["sh_offset"]
        for library, names in section.iter_versions():
            entry = place + library["vn_aux"]
            for name in names:
                found.append((name.name, strings + name["vna_name"], entry + NEEDED_HASH))
                entry += name["vna_next"]
            place += library["vn_next"]
    return found


def rename_versions(elf: ELFFile, image: bytearray, prefixes: dict[str, str]) -> None:
    for name, name_place, hash_place in versions_in(elf):
        for old, new in prefixes.items():
            if name.startswith(old):
                renamed = name.replace(old, new).encode()
                image[name_place:name_place + len(renamed)] = renamed
                struct.pack_into("<I", image, hash_place, ELFHashTable.elf_hash(renamed))


def weaken_unique_symbols(elf: ELFFile, image: bytearray) -> None:
    """The loader merges unique symbols, such as the ids of locale facets, by their names alone."""
    table = elf.get_section_by_name(".dynsym")
    start = table["sh_offset"]
    for place in range(start + SYMBOL_INFO, start + table["sh_size"], table["sh_entsize"]):
        if image[place] >> 4 == UNIQUE:
            image[place] = WEAK << 4 | image[place] & 0xF


def use_private_runtime(binary: Path, runtime: Runtime) -> None:
    """For the runtime itself, which is then renamed, and for each file that may use it."""
    image = bytearray(binary.read_bytes())
    elf = ELFFile(io.BytesIO(image))
    rename_versions(elf, image, runtime.prefixes)
    weaken_unique_symbols(elf, image)
    binary.write_bytes(image)
    if binary.name == runtime.system_name:
        subprocess.run(["patchelf", "--set-soname", runtime.private_name, binary], check=True)
        binary.rename(binary.with_name(runtime.private_name))
    else:
        subprocess.run(["patchelf", "--replace-needed", runtime.system_name, runtime.private_name,
                        binary], check=True)
