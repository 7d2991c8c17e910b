"""Loading a language from gettext catalogues."""

import io
import sys
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path

from babel import Locale, UnknownLocaleError
from babel.messages.catalog import Catalog
from babel.messages.pofile import PoFileError, read_po
from babel.numbers import get_decimal_symbol, get_group_symbol

from rolling_stock.language.errors import InputError
from rolling_stock.language.text import Language, tr

_CORE = Path(__file__).parent


def load_language(code: str, folders: Iterable[Path] = (), currency: str | None = None) -> Language:
    """Merge the core's catalogues with each folder's `locale/CODE.po` and `locale/CODE/*.po`. Later ones win."""
    files = [file for folder in (_CORE, *folders) for file in _catalogue_files(folder, code)]
    if code == "en":
        return Language(currency=currency, translations=_translations(files))
    try:
        locale = Locale.parse(code) if files else None
    except (UnknownLocaleError, ValueError):
        locale = None
    if locale is None:
        raise InputError(
            tr(
                'There is no translation into "{code}". Choose en or uk, '
                "or put locale/{code}.po into a plugin folder.",
                code=code,
            )
        )
    return Language(
        code,
        currency=currency,
        translations=_translations(files),
        plural_rule=Catalog(locale).plural_expr,
        decimal_mark=get_decimal_symbol(locale),
        group_mark=get_group_symbol(locale),
        date_format="%d.%m.%Y" if "." in locale.date_formats["short"].pattern else "%Y-%m-%d",
    )


def catalogue_folders(models: Iterable[object]) -> list[Path]:
    """Where `locale` folders are kept: beside the modules that define the models, and their options."""
    classes = (one for model in models for one in (getattr(model, "options", None), type(model)))
    files = (getattr(sys.modules.get(getattr(one, "__module__", "")), "__file__", None) for one in classes)
    return list(dict.fromkeys(Path(file).parent for file in files if file))


def _catalogue_files(folder: Path, code: str) -> list[Path]:
    if not code.isidentifier():
        return []
    return sorted([*folder.glob(f"locale/{code}.po"), *folder.glob(f"locale/{code}/*.po")])


def _translations(files: Iterable[Path]) -> dict[str, tuple[str, ...]]:
    return {template: forms for file in files for template, forms in _read_catalogue(file).items()}


@lru_cache(maxsize=64)
def _parsed(content: bytes) -> dict[str, tuple[str, ...]]:
    """A run needs the catalogues for its terminal and again for its page, and they are slow to parse."""
    translations = {}
    for message in read_po(io.BytesIO(content), abort_invalid=True):
        template = message.id if isinstance(message.id, str) else message.id[0]
        forms = (message.string,) if isinstance(message.string, str) else tuple(message.string or ())
        if template and forms and all(forms) and not message.fuzzy:
            translations[template] = forms
    return translations


def _read_catalogue(file: Path) -> dict[str, tuple[str, ...]]:
    try:
        return _parsed(file.read_bytes())
    except (OSError, ValueError, PoFileError) as error:
        raise InputError(
            tr("{file} has a syntax error: {detail}. Mend that line.", file=str(file), detail=str(error))
        ) from None
