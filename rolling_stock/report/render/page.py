"""Sections to one self-contained HTML page."""

from collections.abc import Sequence
from pathlib import Path
from typing import ClassVar

from jinja2 import (
    BytecodeCache,
    ChoiceLoader,
    Environment,
    FileSystemLoader,
    PrefixLoader,
    StrictUndefined,
    TemplateError,
    TemplateSyntaxError,
    pass_context,
)
from jinja2.bccache import Bucket

from rolling_stock.language.errors import InputError, pass_on_interrupt
from rolling_stock.language.text import Language, Text, tr, trn
from rolling_stock.plugin_api.blocks import Block
from rolling_stock.report.render.links import without_dead_links
from rolling_stock.report.render.views import make_section


class _CompiledOnce(BytecodeCache):
    """Spares the app compiling the templates for every page. Jinja drops an entry whose source has changed."""

    _compiled: ClassVar[dict[str, bytes]] = {}

    def load_bytecode(self, bucket: Bucket) -> None:
        bucket.bytecode_from_string(self._compiled.get(bucket.key, b""))

    def dump_bytecode(self, bucket: Bucket) -> None:
        self._compiled[bucket.key] = bucket.bytecode_to_string()


def render_page(template: str, language: Language, templates_dirs: Sequence[Path], **context: object) -> str:
    """A user's template replaces the built-in one of the same name, and can extend `builtin/NAME`."""
    builtin = FileSystemLoader(_builtin_templates())
    environment = Environment(
        loader=ChoiceLoader(
            [
                FileSystemLoader(templates_dirs, encoding="utf-8-sig"),
                builtin,
                PrefixLoader({"builtin": builtin}),
            ]
        ),
        bytecode_cache=_CompiledOnce(),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        # With the context asked for, no constant is worded while compiling, and so in one language for good.
        finalize=pass_context(lambda _, value: value if isinstance(value, str) else language.say(value)),
    )
    environment.globals.update(tr=tr, trn=trn, say=language.say, language=language.code)
    try:
        return without_dead_links(environment.get_template(template).render(context))
    except Exception as error:
        pass_on_interrupt(error)
        if not templates_dirs:
            raise
        raise _template_fault(error, templates_dirs) from None


def model_page(
    title: Text, blocks: Sequence[Block], language: Language, templates_dirs: Sequence[Path] = ()
) -> str:
    section = make_section("model", title, blocks, language)
    return render_page("model.html", language, templates_dirs, title=section.title, section=section)


def _builtin_templates() -> Path:
    in_wheel = Path(__file__).parent / "templates"
    return in_wheel if in_wheel.is_dir() else Path(__file__).parents[3] / "templates"


def _template_fault(error: Exception, templates_dirs: Sequence[Path]) -> InputError:
    place: Text = ", ".join(map(str, templates_dirs))
    if isinstance(error, TemplateSyntaxError):
        place = tr("{file}, line {line}", file=error.filename, line=error.lineno)
    detail = str(error) if isinstance(error, TemplateError) else repr(error)
    return InputError(
        tr("{place}: the template cannot be used ({detail}). Mend or remove it.", place=place, detail=detail)
    )
