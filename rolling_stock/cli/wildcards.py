"""Wildcards on Windows, whose shells leave them to the program."""

import glob
import os
from collections.abc import Sequence

# A file that is to be written must never turn into the name of its neighbour.
_DESTINATIONS = ("--out", "--json", "--xlsx", "--db")


def expand(arguments: Sequence[str]) -> list[str]:
    """Only * and ? are wildcards. click's own expansion would read a1.csv for a[1].csv."""
    expanded = []
    for before, argument in zip(["", *arguments], arguments, strict=False):
        if os.path.lexists(argument):
            expanded.append(argument)
            continue
        name = os.path.expandvars(os.path.expanduser(argument))  # noqa: PTH111 - not every argument is a path
        pattern = name.replace("[", "[[]")
        matches = [] if before in _DESTINATIONS else glob.glob(pattern, recursive=True)  # noqa: PTH207
        expanded += sorted(matches) or [name]
    return expanded
