"""Nothing that was stored changes unseen: older copies, repairs left open, other depots' files, and redo."""

import random

import pytest

import rolling_stock
from rolling_stock.runs.imports import reverse
from support.commands import run
from support.logs import column, contents, load, said, write

HEADER = "unit,series,kind,start,end"


def failure(month, day, hours=10, unit=None):
    start = f"2025-{month:02d}-{day:02d}"
    return (
        f"{unit or 1101 + day % 4},ChME3,unplanned,{start} 08:00,{f'{start} {8 + hours}:00' if hours else ''}"
    )


def month(number, days=range(1, 29, 3)):
    return [failure(number, day) for day in days]


def save(*rows, name="log.csv", **options):
    return load(write(name, HEADER, *rows), **options)


def planned_hours(of):
    return rolling_stock.make_report(month=of).data["indicators"]["fleet"]["planned_hours"]


@pytest.mark.parametrize("seed", range(4))
def test_editions_of_a_growing_file_end_alike_in_any_order(seed):
    rows = [*month(2), *month(3)]
    editions = [
        [*rows[:7], failure(2, 22, hours=0)],
        [failure(2, 1, hours=3), *rows[1:13], failure(3, 10, hours=0)],
        [failure(2, 1, hours=4), *rows[2:]],
    ]
    save(*editions[-1], db="last.duckdb")
    random.Random(seed).shuffle(editions)
    for rows in editions:
        save(*rows)
    assert contents()[0] == contents("last.duckdb")[0]


@pytest.mark.parametrize("name", ["log.csv", "Копія log.csv"])
def test_an_older_copy_changes_nothing_until_it_is_said_to_replace(name):
    save(failure(3, 1, hours=2), *month(3)[1:])
    before, older = contents()[0], [*month(3)[:5], failure(3, 16, hours=0)]
    result = save(*older, name=name)
    assert contents()[0] == before and "older copy" in said(result.warnings) and result.files[0].stored == 0
    assert "changes" not in said(result.notes)
    save(*older, name=name, mode="replace")
    assert len(column("unit")) == 6


def test_an_older_copy_stays_older_through_undo_and_redo():
    save(*month(3)[:8])
    save(*month(3))
    save(*month(3)[:4], failure(3, 13, hours=0))
    whole = contents()
    for number, rows in ((1, 10), (2, 5)):
        reverse(number, None)
        assert len(column("unit")) == rows
    for number in (2, 1):
        reverse(number, None, redo=True)
    assert contents()[0] == whole[0]


def test_the_commands_say_which_earlier_months_change():
    save(*month(2), *month(3))
    assert "changes" not in said(save(*month(2), *month(3), *month(4)).notes)
    write("log.csv", HEADER, failure(2, 1, hours=4), *month(2)[2:], *month(3), *month(4))
    for command in (["ingest", "log.csv", "--dry-run"], ["ingest", "log.csv"]):
        told = run(*command).stdout
        assert (
            "February 2025 changes. Failures: 10 → 9. Unplanned repair, h: 100 → 84." in told
            and "March" not in told
        )
    assert "Failures: 9 → 10" in run("undo", "3").stdout


def test_a_repair_left_open_keeps_the_hours_that_were_reported():
    save(*month(10), "1107,ChME3,PR-3,2025-10-21 00:00,", name="october.csv")
    assert planned_hours("2025-10") == 11 * 24
    result = save(*month(11), "1107,ChME3,TO-3,2025-11-20 08:00,2025-11-20 20:00", name="november.csv")
    assert "keeps its hours up to 31.10.2025" in said(result.warnings) and "October" not in said(result.notes)
    assert (planned_hours("2025-10"), planned_hours("2025-11")) == (11 * 24, 12)
    assert save("1107,ChME3,PR-3,2025-10-21 00:00,2025-11-03 00:00", name="end.csv").warnings == []
    assert planned_hours("2025-11") == 12 + 48


@pytest.mark.parametrize(("carried", "asks"), [([], True), (["1107,ChME3,PR-3,2025-10-21 00:00,"], False)])
def test_an_open_repair_that_the_next_file_lacks_is_asked_about(carried, asks):
    save(*month(10), "1107,ChME3,PR-3,2025-10-21 00:00,", name="october.csv")
    assert ("Enter their ends" in said(save(*carried, *month(11), name="november.csv").warnings)) == asks


@pytest.mark.parametrize(("first", "doubted"), [(2201, True), (1103, False), (52410370, False)])
def test_a_log_of_other_units_may_be_another_depots(first, doubted):
    save(*month(3))
    rows = [failure(4, day, unit=first + day).replace("ChME3", "") for day in range(6)[1:]]
    assert ("another depot's" in said(save(*rows, name="april.csv").warnings)) == doubted


def test_a_copy_that_only_brings_back_corrected_values_is_an_older_one():
    save(*month(3))
    save(failure(3, 1, hours=2), failure(3, 2), *month(3)[1:])
    before = contents()
    assert "older copy" in said(save(*reversed(month(3)), name="copy.csv").warnings)
    assert contents()[0] == before[0] and contents()[3][:2] == before[3]


def test_a_typed_end_lapses_with_the_row_that_it_closed():
    save("1107,ChME3,PR-3,2025-10-21 00:00,", name="october.csv")
    save("1107,ChME3,PR-3,2025-10-21 00:00,2025-11-03 00:00", name=".ends.csv")
    reverse(1, None)
    assert column("finish") == []
    reverse(1, None, redo=True)
    assert [str(one) for one in column("finish")] == ["2025-11-03 00:00:00"]
