"""Comparing codes and names as people type them."""

import unicodedata
from functools import cache

# Letters that look alike in capitals, and those that Ukrainian and Russian spell differently.
_LOOK_ALIKES = str.maketrans("АВЕКМНОРСТУХІЇЄЭЁЗ", "ABEKMHOPCTYXIIEEE3")


def fold(text: str) -> str:
    """A key that ignores case, spaces, punctuation and Latin or Cyrillic look-alikes."""
    letters = unicodedata.normalize("NFKC", text).upper().translate(_LOOK_ALIKES)
    return "".join(filter(str.isalnum, letters))


@cache
def folded_words(words: str) -> frozenset[str]:
    """The keys of a list of words with commas between them."""
    return frozenset(map(fold, words.split(",")))
