"""An import made on a copy of the store. Storing it puts the copy in the store's place, so no file is read twice."""

import os
import shutil
from dataclasses import dataclass
from pathlib import Path

from rolling_stock.domain.settings import SETTINGS_FILE, Settings
from rolling_stock.intake.files.formats import digest
from rolling_stock.language import system
from rolling_stock.language.file_errors import put_in_place
from rolling_stock.runs.backups.contents import rules
from rolling_stock.runs.backups.saving import save_before_upgrade
from rolling_stock.runs.edit.mapping_parts import mapping_now, recorded, save_mapping
from rolling_stock.runs.open_depot.settings import load_settings
from rolling_stock.store import open_store
from rolling_stock.store.history import sign_import


@dataclass(frozen=True)
class Prepared:
    copy: Path
    grounds: list[str]
    """Digests of the store and of all that the reading went by, as they were then."""
    mapping: str
    """With the answers in it."""

    @classmethod
    def begin(cls, copy: Path, mapping: str) -> "Prepared":
        settings = load_settings()
        copy.unlink(missing_ok=True)
        if not settings.db.exists():
            return cls(copy, _grounds(settings), mapping)
        save_before_upgrade()
        with open_store(settings.db, write=False, as_it_is=True):
            shutil.copyfile(settings.db, copy)
            return cls(copy, _grounds(settings), mapping)

    def commit(self, number: int | None) -> bool:
        """False, with nothing changed, if the depot is no longer what it was prepared on."""
        settings = load_settings()
        if _grounds(settings) != self.grounds:
            return False
        answers = self.mapping and recorded(mapping_now(), self.mapping)
        if number:
            with open_store(self.copy, write=True) as store, store.transaction():
                sign_import(store.connection, number, answers)
        if not self._replace(settings):
            return False
        if answers:
            save_mapping(self.mapping)
        return True

    def _replace(self, settings: Settings) -> bool:
        store = settings.db.resolve()
        draft = store.with_name(f".{store.name}.prepared")
        try:
            shutil.copyfile(self.copy, draft)
            with draft.open("ab") as file:
                os.fsync(file.fileno())
            if store.exists():
                # Holding it open keeps any command from writing meanwhile.
                with open_store(settings.db, write=False):
                    if _grounds(settings) != self.grounds:
                        return False
                    shutil.copymode(store, draft)
                    if not system.ON_WINDOWS:
                        put_in_place(draft, store)
            # Windows replaces no file that is open, and so guards it by itself.
            if draft.exists():
                store.with_name(f"{store.name}.wal").unlink(missing_ok=True)
                put_in_place(draft, store)
        finally:
            draft.unlink(missing_ok=True)
        return True


def _grounds(settings: Settings) -> list[str]:
    files = [
        settings.db,
        *filter(None, [settings.fleet]),
        *(one for one in rules(settings) if one != SETTINGS_FILE),
    ]
    stated = settings.model_dump_json(include={"db", "fleet", "mapping", "plugins_dirs", "currency"})
    return [stated, *(digest(one) for one in files if one.is_file())]
