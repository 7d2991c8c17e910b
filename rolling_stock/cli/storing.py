"""The commands that fill, list, take back, empty out, save and restore the store."""

from __future__ import annotations

import sys
from pathlib import Path

import click

from rolling_stock.cli import common
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import Text, tr


@click.command("ingest")
@click.argument("files", nargs=-1, type=common.PATH)
@common.db_option
@common.fleet_option
@common.mapping_option
@common.replace_option
@common.add_option
@click.option("--dry-run", is_flag=True, help="Store nothing. Show how the files were read, and a mapping.")
@click.option("--out", type=common.PATH, help="With --dry-run, write the mapping to this file.")
@common.strict_option
@common.plugins_dir_option
def ingest_command(
    files: tuple[Path, ...],
    db: Path | None,
    fleet: Path | None,
    mapping: Path | None,
    replace: bool,
    add: bool,
    dry_run: bool,
    out: Path | None,
    strict: bool,
    plugins_dirs: tuple[Path, ...],
) -> None:
    """Read repair logs, or folders or ZIPs of them, into the store."""
    from rolling_stock.domain.settings import SETTINGS_FILE
    from rolling_stock.report.render.files import check_destinations, write_whole
    from rolling_stock.runs.ingest import ingest
    from rolling_stock.runs.open_depot.settings import load_settings

    if out and not dry_run:
        raise InputError(tr("--out writes the mapping of a dry run. Add --dry-run, or remove --out."))
    out = None if out == common.STANDARD_OUTPUT else out
    if out:
        settings = load_settings(db=db, mapping=mapping)
        inputs = [*files, fleet, settings.fleet, settings.db, settings.mapping, SETTINGS_FILE]
        check_destinations([out], filter(None, inputs))
    result = ingest(
        files,
        db=db,
        fleet=fleet,
        mapping=mapping,
        plugins_dirs=plugins_dirs,
        replace=replace,
        add=add,
        dry_run=dry_run,
        progress=common.say,
    )
    for note in result.notes:
        # In a dry run standard output is a mapping file, ready to be redirected.
        lines = common.language().say(note).splitlines()
        common.show("\n".join(f"# {line}" for line in lines) if dry_run and not out else note)
    if out:
        write_whole(out, result.mapping)
        common.say(tr("Wrote {file}", file=str(out)))
    elif dry_run:
        click.echo(f"\n{result.mapping}", nl=False)
    if result.refusal:
        raise InputError(result.refusal)
    common.finish(result.warnings, strict=strict, failed=result.plugin_failed)


@click.command("imports")
@common.db_option
def imports_command(db: Path | None) -> None:
    """List the imports in the store."""
    from rolling_stock.runs.imports import list_imports
    from rolling_stock.store.accounts import row_account

    imports = list_imports(db)
    for one in imports:
        common.show(tr("Import {number}, {moment}", number=one.number, moment=one.imported_at))
        for file in one.files:
            common.show("  " + common.language().say(row_account(file)))
    if not imports:
        common.show(tr("The store has no imports."))


@click.command("undo")
@click.argument("number", metavar="IMPORT", type=int)
@common.db_option
def undo_command(number: int, db: Path | None) -> None:
    """Take an import back, as if it had never been made."""
    from rolling_stock.importing.month_changes import sentences
    from rolling_stock.runs.imports import reverse

    undone = reverse(number, db)
    files = [one.name for one in undone.summary.files]
    for note in (
        tr("Import {number} is undone: {files}.", number=number, files=files),
        *sentences(undone.months),
    ):
        common.show(note)


@click.command("export")
@common.db_option
@click.option("--register", is_flag=True, help="The fleet register, instead of the log.")
@click.option("--set-aside", is_flag=True, help="The rows set aside, to mend and ingest again.")
@click.option("--out", type=common.PATH, help="Write a file, marked as UTF-8 for Excel.")
def export_command(db: Path | None, register: bool, set_aside: bool, out: Path | None) -> None:
    """Print the stored log as clean CSV."""
    from rolling_stock.runs.export import export

    if register and set_aside:
        raise InputError(tr("Choose one of --register and --set-aside."))
    target = out if out and out != common.STANDARD_OUTPUT else sys.stdout.buffer
    export("register" if register else "set-aside" if set_aside else "log", db, target)


@click.command("backup")
@click.option(
    "--out", type=common.PATH, metavar="FILE.zip", help="Where to save it.  [default: in the folder backups]"
)
def backup_command(out: Path | None) -> None:
    """Save this folder's whole depot as one ZIP."""
    from rolling_stock.runs.backups.saving import save_backup

    common.show(tr("The backup is saved as {file}. Keep a copy on another disk.", file=str(save_backup(out))))


@click.command("restore")
@click.argument("file", type=common.PATH, metavar="FILE.zip")
def restore_command(file: Path) -> None:
    """Put a backup in this folder. What was here is kept aside."""
    from rolling_stock.runs.backups.restoring import restore, restored

    def agrees(warning: Text) -> bool:
        common.warn(warning)
        common.say(tr('Type "yes" to restore it.'))
        return sys.stdin.readline().strip().casefold() in ("y", "yes", "так", "т")

    common.show(restored(file, restore(file, agrees)))


COMMANDS = [ingest_command, imports_command, undo_command, export_command, backup_command, restore_command]
