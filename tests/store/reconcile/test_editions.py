"""A file that clerks keep editing, told apart from another file of its name."""

import os
from pathlib import Path
from zipfile import ZipFile

import pytest

from support.commands import run
from support.logs import column, faults, load, said, write

HEADER = "unit,kind,start,end,depot"


def row(month, day, unit=None, end="17:00", depot=""):
    when = f"2025-{month:02d}-{day:02d}"
    return f"{unit or 100 * month + day},НР,{when} 08:00,{end and f'{when} {end}'},{depot}"


def days(month, *numbers, **more):
    return [row(month, day, **more) for day in numbers]


def save(*rows, name="log.csv", **options):
    return load(write(name, HEADER, *rows), **options)


def units():
    return sorted(map(int, column("unit")))


def test_what_was_changed_and_deleted_goes_and_is_shown():
    save(*days(3, 1, 2, 3, 4, 5, 6))
    result = save(row(3, 1), row(3, 2, unit=999), row(3, 4, end=""), *days(3, 5, 6))
    assert (units(), column("finish").count(None)) == ([301, 304, 305, 306, 999], 1)
    notes = said(result.notes)
    assert "Rows changed: 2. Rows deleted: 1" in notes
    assert "log.csv, line 3: unit 999, changed: unit from 302 to 999" in notes
    assert "Deleted: log.csv, line 4 (303, unplanned, 2025-03-03 08:00" in notes
    assert (result.files[0].stored, result.files[0].corrected, result.files[0].repeats) == (2, 2, 3)


@pytest.mark.parametrize(
    ("first", "second", "warned"),
    [
        (days(3, 1, 2, 3), days(4, 1, 2, 3), False),
        (days(3, 1, 2, 3), days(3, 20, 21), False),
        ([row(3, 1), *days(3, 30, 31, end="")], [*days(3, 30, 31), row(4, 5)], False),
        (days(3, 29, 30, 31, end=""), [*days(3, 30, 31), row(4, 5)], False),
        (days(3, 1, 2, 3, 4, 31), [row(3, 31), row(4, 5)], False),
        (days(3, *range(1, 11)), [*days(3, *range(4, 11)), row(4, 5)], True),
        (days(3, *range(1, 11)), days(3, 1, 2, 3), True),
        ([*days(1, 1, 2, 3, 4), *days(2, 1, 2, 3)], days(1, 1, 2, 3, 4), True),
    ],
    ids=["next month", "second half", "carried over", "all carried", "a day shared", "a moving window",
         "an early copy", "a month missing"],
)  # fmt: skip
def test_another_file_of_the_same_name_loses_nothing(first, second, warned):
    save(*first)
    warnings = said(save(*second).warnings)
    assert units() == sorted({int(line.split(",")[0]) for line in first + second})
    assert ("lacks" in warnings or "older copy" in warnings) == warned


def test_two_depots_files_of_one_name_are_each_their_own_book():
    north, south = days(3, 1, 2, 3, 4, 5), days(3, 11, 12)
    for rows in (north, south, north[:-1]):
        save(*rows)
    assert units() == [301, 302, 303, 304, 311, 312]


def test_the_only_row_of_a_small_month_can_be_corrected_in_a_growing_file():
    save(*days(2, 1, 2, 3, 4), row(3, 1))
    save(*days(2, 1, 2, 3, 4), row(3, 2))
    assert units() == [201, 202, 203, 204, 302]


def test_saving_march_again_does_not_override_aprils_correction():
    save(*days(3, 1, 2, 3, 4), name="march.csv")
    save(row(3, 4, end="09:00"), row(4, 1), name="april.csv")
    save(*days(3, 1, 3, 4), name="march.csv")
    assert sorted(column("unit, hour(finish)")) == [("301", 17), ("303", 17), ("304", 9), ("401", 17)]


def test_replace_takes_its_own_months_and_depots_whatever_the_name():
    save(row(2, 1), row(2, 28, end=""), *days(3, 1, 2, depot="ТЧ-1"), row(3, 3, depot="ТЧ-2"), name="a.csv")
    save(row(2, 28, end=""), row(3, 9, depot="тч1"), name="b.csv", mode="replace")
    assert units() == [201, 228, 303, 309]
    run("undo", 2)
    assert units() == [201, 228, 301, 302, 303]


def test_add_deletes_nothing_and_either_flag_can_follow_a_plain_reading():
    save(*days(3, 1, 2, 3, 4))
    save(*days(3, 1, 2, 3))
    assert units() == [301, 302, 303]
    assert run("ingest", "log.csv", "--add", "--strict").exit_code == 0
    assert units() == [301, 302, 303, 304]
    assert run("ingest", "log.csv", "--replace").exit_code == 0
    assert units() == [301, 302, 303]
    assert run("ingest", "log.csv", "--replace", "--add").exit_code == 2


def test_an_old_edition_given_again_changes_nothing_unless_it_replaces():
    save(*days(3, 1, 2, 3, 4))
    save(*days(3, 1, 2, 3))
    assert "A later edition of log.csv stays in force" in said(save(*days(3, 1, 2, 3, 4)).warnings)
    assert units() == [301, 302, 303]
    save(*days(3, 1, 2, 3, 4), mode="replace")
    assert units() == [301, 302, 303, 304]


def test_a_row_set_aside_goes_when_an_edition_deletes_it():
    save(*days(3, 1, 2, 3), row(3, 4).replace("НР", "??"), row(3, 5).replace("03-05", "03-55"))
    assert len(faults()) == 2
    save(*days(3, 1, 2, 3))
    assert faults() == []
    run("undo", 2)
    assert len(faults()) == 2


def test_a_mapping_can_be_taken_away_unless_the_file_needs_it():
    save(*days(3, 1, 2), mapping='filters = [{ column = "unit", drop = "302" }]')
    assert "now read without one" in said(save(*days(3, 1, 2)).warnings)
    assert units() == [301, 302]
    odd = write("odd.csv", "Coche,kind,start", "7,НР,2025-03-01")
    load(odd, mapping='columns.unit = "Coche"')
    assert "already stored" in said(load(odd).notes)


def test_a_late_file_takes_its_place_among_its_folders_dates():
    Path("logs").mkdir()
    write("logs/april.csv", HEADER, row(3, 4, end="09:00"), row(4, 1))
    load(Path("logs"))
    write("logs/march.csv", HEADER, *days(3, 1, 4))
    load(Path("logs"))
    assert sorted(column("unit, hour(finish)")) == [("301", 17), ("304", 9), ("401", 17)]


def test_of_two_files_that_end_alike_the_one_saved_later_wins():
    Path("logs").mkdir()
    for name, end, saved in (("a", "09:00", 2e9), ("b", "10:00", 1e9)):
        os.utime(write(f"logs/{name}.csv", HEADER, row(3, 4, end=end)), (saved, saved))
    load(Path("logs"))
    assert column("hour(finish)") == [9]


def test_a_zips_members_keep_their_names_and_never_their_paths():
    with ZipFile("logs.zip", "w") as archive:
        archive.writestr("../../журнал.csv", "\n".join([HEADER, row(3, 1)]))
        archive.writestr("2025/april.csv", "\n".join([HEADER, row(4, 1)]))
        archive.writestr("__MACOSX/._april.csv", "\0\5")
        archive.writestr("~$april.xlsx", "\4user")
    assert sorted(file.name for file in load(Path("logs.zip")).files) == ["april.csv", "журнал.csv"]
    assert not Path("../../журнал.csv").exists()
