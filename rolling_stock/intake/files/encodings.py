"""Telling a text file's encoding. General detectors fail on short files in capitals."""

import codecs
import re
from pathlib import Path

from rolling_stock.intake.files.hints import Hints
from rolling_stock.intake.files.own_output import check_not_garbled

_SAMPLE_BYTES = 1 << 16
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# The commoner page wins a tie.
_CODE_PAGES = ("cp1251", "cp1252", "koi8-u", "cp866", "cp1125", "cp850", "mac-cyrillic")
_WORD = re.compile(r"[A-Za-z\x80-\x9f\xa1-\U0010ffff]+")
_CYRILLIC = re.compile("[а-яёіїєґ]")
_WEIGHTS = {
    **dict.fromkeys("оаеиінтрсвлкмдпу", 2),
    **dict.fromkeys("язьгбчйхжы№–—«»’éèàçüöäßñáíóú", 1),
    **dict.fromkeys("цшющфэєїґёъ“”„‘…°€£§±×·²³µâêîôûëïãõåøæœšžìòù", 0),
}


def detect_encoding(path: Path, hints: Hints) -> str:
    with path.open("rb") as file:
        sample = file.read(_SAMPLE_BYTES)
        for mark, encoding in _MARKS:
            if sample.startswith(mark):
                if encoding == "utf-16":
                    check_not_garbled(path.name, sample.decode(encoding, "replace"))
                return encoding
        even, odd = sample[::2].count(0), sample[1::2].count(0)
        if abs(even - odd) > len(sample) / 20:
            return "utf-16-be" if even > odd else "utf-16-le"
        sample += file.readline(_SAMPLE_BYTES)
        while sample and sample.isascii():
            sample = file.read(_SAMPLE_BYTES) + file.readline(_SAMPLE_BYTES)
        sample += file.read(_SAMPLE_BYTES)
    return best_code_page(sample, hints)


def _is_mostly_utf8(sample: bytes) -> bool:
    """A few broken bytes do not make it a code page: they are reported by line when the file is read."""
    text = sample.decode("utf-8", "replace")
    broken = text.count("\ufffd")
    return 2 * broken <= len(text) - len(text.encode("ascii", "ignore"))


def best_code_page(sample: bytes, hints: Hints) -> str:
    if _is_mostly_utf8(sample):
        return "utf-8"

    def score(encoding: str) -> int:
        words = set(_WORD.findall(sample.decode(encoding, "replace")))
        return sum(_plausibility(word, hints) for word in words if not word.isascii())

    return max(_CODE_PAGES, key=score)


def _plausibility(word: str, hints: Hints) -> int:
    """High for a known header or a word in common letters, negative for what no language writes."""
    lower = word.lower()
    latin = sum(letter.isascii() for letter in lower)
    cyrillic = len(_CYRILLIC.findall(lower))
    accented = sum(letter.isalpha() for letter in lower) - latin - cyrillic
    # Clerks do type Latin look-alikes inside Cyrillic words, but no other Latin letters.
    mixed = cyrillic and (re.search("[dfgjlnqrsuvwz]", lower) or latin > 2 * cyrillic)
    if mixed or accented > latin + 1:
        return -len(word)
    score = sum(_WEIGHTS.get(letter, -4) for letter in lower if not letter.isascii())
    if word[0].islower() and word[1:].isupper():
        score -= len(word)
    return score + (3 * len(word) if len(word) > 3 and hints.is_header_word(word) else 0)
