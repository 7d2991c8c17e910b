"""Which DLLs a clean Windows would not find. The trial cannot tell: Wine brings msvcp140.dll and its like."""

import re
import sys
from pathlib import Path

import pefile

# Add a name only if Microsoft documents it as part of Windows 10 itself.
_WINDOWS = re.compile(
    r"""(api-ms-win-(core|crt)-[\w-]+
    |advapi32|bcrypt|bcryptprimitives|comctl32|crypt32|gdi32|iphlpapi|kernel32|msvcrt|ntdll|ole32|oleaut32
    |propsys|psapi|rpcrt4|rstrtmgr|shell32|shlwapi|ucrtbase|user32|userenv|version|winmm|ws2_32
    )\.dll""",
    re.VERBOSE,
)
_TABLES = ("DIRECTORY_ENTRY_IMPORT", "DIRECTORY_ENTRY_DELAY_IMPORT")


def check(folder: Path, packages: Path) -> None:
    lacking = []
    for file in sorted(folder.rglob("*")):
        if file.suffix.lower() not in (".exe", ".dll", ".pyd"):
            continue
        # A copy in another library's folder is of no use: Windows does not look there.
        places = [file.parent]
        if file.is_relative_to(folder / "python"):
            places.append(folder / "python")
        if file.is_relative_to(packages):
            # A wheel that brings DLLs adds this folder to the search when it is imported.
            places.append(packages / f"{file.relative_to(packages).parts[0]}.libs")
        packed = {one.name.lower() for place in places for one in place.glob("*")}
        lacking += [
            f"{file.relative_to(folder)} imports {name}"
            for name in sorted(imports(file) - packed)
            if not _WINDOWS.fullmatch(name)
        ]
    if lacking:
        sys.exit("\n".join(["These DLLs are neither packed within reach nor part of Windows 10:", *lacking]))


def imports(file: Path) -> set[str]:
    with pefile.PE(file, fast_load=True) as program:
        program.parse_data_directories([pefile.DIRECTORY_ENTRY[f"IMAGE_{table}"] for table in _TABLES])
        return {entry.dll.decode().lower() for table in _TABLES for entry in getattr(program, table, ())}
