"""The store's contents as CSV."""

import codecs
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import BinaryIO

from rolling_stock.report.render.files import check_destinations, write_whole
from rolling_stock.runs.imports import existing_store
from rolling_stock.store.exporting import Contents, export_csv


def export(contents: Contents, db: Path | None, target: Path | BinaryIO) -> None:
    """A file is marked as UTF-8, which Excel needs."""
    with TemporaryDirectory(prefix="rolling-stock-") as folder:
        table = Path(folder, "export.csv")
        with existing_store(db, write=False) as store:
            check_destinations([target] if isinstance(target, Path) else [], [store.path])
            export_csv(store.connection, contents, table)
        if isinstance(target, Path):
            write_whole(target, codecs.BOM_UTF8 + table.read_bytes())
        else:
            with table.open("rb") as file:
                shutil.copyfileobj(file, target)
