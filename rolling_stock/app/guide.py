"""The Ukrainian guide, from the manual's own file."""

from pathlib import Path

from flask import Blueprint, Response, send_from_directory
from markupsafe import Markup

from rolling_stock.app.desk import page

routes = Blueprint("guide", __name__)
_IN_WHEEL = Path(__file__).parent / "docs"
_DOCS = _IN_WHEEL if _IN_WHEEL.is_dir() else Path(__file__).parents[2] / "docs"


@routes.get("/guide")
def guide() -> str:
    from markdown_it import MarkdownIt

    _title, _, text = (_DOCS / "guide-uk.md").read_text(encoding="utf-8").partition("\n")
    return page("guide.html", guide=Markup(MarkdownIt("js-default").render(text)))


@routes.get("/pictures-uk/<name>")
def picture(name: str) -> Response:
    return send_from_directory(_DOCS / "pictures-uk", name)
