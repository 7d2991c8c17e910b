"""Patterns that find a component's names, in any grammatical case, in a clerk's words.

They are written for text that `plain_words` has prepared, in the syntax that Python and DuckDB share.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from rolling_stock.domain.series import Series

# Clerks mix the two alphabets, and Ukrainian with Russian spelling.
_ALIKE = ("ABEKMHOPCTYXIІЇЙЫЄЭЁҐ", "АВЕКМНОРСТУХИИИИИЕЕЕГ")
_TRANSLATION = str.maketrans(*_ALIKE)
_ENDINGS = (
    "ОГО ЕГО ОМУ ЕМУ ИМИ АМИ ЯМИ ИИ ОИ ЕИ ИМ ИХ УЮ АЯ ОЕ ИЕ ОМ ЕМ ОЮ ЕЮ АМ ЯМ АХ ЯХ ИВ ОВ ЕВ А Я У Ю И Е О Ь"
)
_ANY_ENDING = f"(?:{_ENDINGS.replace(' ', '|')})?"
_CITED_ENDING = re.compile("(?:ИИ|АЯ|ОЕ|ИЕ|[АЯИЕОЬ])$")
_SHORTEST_STEM = 3


@dataclass(frozen=True)
class Phrase:
    pattern: str
    words: int
    component: str
    is_cyrillic: bool


def plain_words(text: str) -> str:
    """SQL for the text in capitals, with each word between its own two spaces."""
    letters = f"translate(upper({text}), '{_ALIKE[0]}''’ʼ', '{_ALIKE[1]}')"
    return f"' ' || regexp_replace({letters}, '[^\\pL]+', '  ', 'g') || ' '"


def series_phrases(series: Iterable[Series]) -> Iterator[Phrase]:
    for one in series:
        for key, component in one.components.items():
            for name in (key, *component.spellings):
                yield from _phrase(name, key, declined=True)
            for stem in component.stems:
                yield from _phrase(stem, key, declined=False)


def keyword_phrases(keywords: dict[str, tuple[str, ...]]) -> Iterator[Phrase]:
    for component, words in keywords.items():
        for word in words:
            yield from _phrase(word, component, declined=False)


def _phrase(text: str, component: str, *, declined: bool) -> Iterator[Phrase]:
    words = re.findall(r"[^\W\d_]+", re.sub("['’ʼ]", "", text))
    if words:
        patterns = (_declined(word) if declined else _plain(word) + "[^ ]*" for word in words)
        yield Phrase(
            "".join(f" {pattern} " for pattern in patterns), len(words), component, not text.isascii()
        )


def _plain(word: str) -> str:
    return word.upper().translate(_TRANSLATION)


def _declined(word: str) -> str:
    plain = _plain(word)
    if word.isascii():
        return f"{plain.removesuffix('S')}(?:Е?S)?"
    if word.isupper():
        return plain + "(?:А|У|И|ИВ|ОМ)?" * (
            len(plain) > 2
        )  # With an ending, two letters are some other word.
    stem = _CITED_ENDING.sub("", plain)
    if len(stem) < _SHORTEST_STEM:
        return plain
    # "Візок" loses its vowel in "візка", and "тележка" gains one in "тележек".
    return re.sub("[ОЕ]?К$", "[ОЕ]?[КЦ]", stem) + _ANY_ENDING
