"""Which elements of an HTML page, or of Excel 2003's XML, are struck out."""

import re
from collections.abc import Mapping

_TAGS = ("s", "strike", "del")
_CSS_STRIKE = re.compile(
    r"text-decoration[\w-]*\s*:[^;]*line-through|text-line-through\s*:\s*(?!\s|none)", re.I
)
_XML_STRIKE = re.compile(r"""StrikeThrough=["']1""", re.I)
_SELECTOR = re.compile(r"([.#][\w-]+)(?:[\s>]+t[dh])?\s*$")


class Styles:
    def __init__(self) -> None:
        self._struck: set[str] = set()

    def add(self, attributes: Mapping[str, str], text: str) -> None:
        """A `style` element: a sheet of CSS, or one of the XML's styles."""
        if "ss:id" in attributes:
            inherits = attributes.get("ss:parent") in self._struck and "<font" not in text.lower()
            if inherits or _XML_STRIKE.search(text):
                self._struck.add(attributes["ss:id"])
            return
        for rule in text.split("}"):
            selectors, _, body = rule.rpartition("{")
            if _CSS_STRIKE.search(body):
                found = (_SELECTOR.search(selector[-200:]) for selector in selectors.split(","))
                self._struck.update(one[1] for one in found if one)

    def strikes(self, tag: str, attributes: Mapping[str, str], inherited: bool) -> bool:
        if "ss:styleid" in attributes:
            return attributes["ss:styleid"] in self._struck
        if inherited or tag in _TAGS or not attributes:
            return inherited or tag in _TAGS
        names = [f"#{attributes.get('id')}", *(f".{name}" for name in attributes.get("class", "").split())]
        return bool(self._struck.intersection(names) or _CSS_STRIKE.search(attributes.get("style", "")))
