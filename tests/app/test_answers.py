"""Each answer becomes a key of the ordinary mapping, for the files with those headers."""

import io
from pathlib import Path

from rolling_stock.runs.guided_import.batch import receive
from rolling_stock.runs.guided_import.preview import preview_batch
from support.app import store_batch
from support.commands import run
from support.logs import query


def quiet(_):
    pass


def dropped(**files):
    return receive((f"{name}.csv", io.BytesIO(text.encode())) for name, text in files.items())


def answer(batch, choices):
    """`choices` has the text of a choice under the beginning of a question."""
    preview, given = preview_batch(batch, quiet), {}
    for sheet, (_, questions) in enumerate(preview.sheets):
        for number, one in enumerate(questions):
            given[f"{sheet}.{number}"] = list(one.chosen)
            for wanted in (text for label, text in choices.items() if str(one.label).startswith(label)):
                given[f"{sheet}.{number}"] = [
                    next(key for key, text in one.choices.items() if wanted in str(text))
                ]
    batch.answers += preview.answers(given.__getitem__, confirms=True)


def asked(batch):
    return [
        str(one.label)
        for _, questions in preview_batch(batch, quiet).sheets
        for one in questions
        if one.pressing
    ]


def test_marks_units_statuses_and_blank_numbers():
    rows = ["11,unplanned,2025-03-14 08:00,1.234,Zrobione", ",unplanned,2025-03-15 08:00,2.345,Anulowane"]
    batch = dropped(
        log="\n".join(["unit,kind,start,downtime,status", *rows, "12,Mycie,2025-03-16 08:00,3.456,done"])
    )
    answer(batch, {"Decimal mark": "Point", "How downtime": "days"})
    answer(batch, {'Status "Zrob': "done", 'Status "Anul': "cancelled", "A blank unit": "above"})
    answer(batch, {'"Mycie"': "leave these rows out"})
    assert asked(batch) == []
    [file] = store_batch(batch)
    assert (file.stored, file.filtered) == (1, 2) and "2025-03-15 13:3" in run("export").stdout


def test_a_register_with_foreign_headers_is_known_again():
    text = "Pojazd,Od kiedy\n1234,01.06.2001\n1235,15.06.2002"
    batch = dropped(park=text)
    answer(batch, {"What this file is": "register"})
    answer(batch, {"Unit number": "Pojazd", "In service": "Od kiedy"})
    assert [file.role for file in store_batch(batch)] == ["fleet"]
    Path("later.csv").write_text(text.replace("1235", "1236"))
    assert run("ingest", "later.csv").exit_code == 0 and "1236" in run("export", "--register").stdout


def test_answers_join_the_users_mapping_and_leave_other_layouts_alone():
    Path("rolling-stock.toml").write_text('mapping = "ours.toml"')
    Path("ours.toml").write_text('# Ours\n[[files]]\nname = "shop*"\nconstants = { depot = "North" } # why\n')
    batch = dropped(shop="unit,start\n11,2025-03-14 08:00")
    answer(batch, {"Kind of repair": "every row"})
    store_batch(batch)
    assert "# Ours" in Path("ours.toml").read_text() and "# why" in Path("ours.toml").read_text()
    Path("shop2.csv").write_text("unit,start,kind\n12,2025-03-15 08:00,planned")
    run("ingest", "shop2.csv")
    first, second = run("export").stdout.splitlines()[1:]
    assert ",unplanned," in first and ",planned," in second and "North" in first and "North" in second


def test_logs_stand_in_the_order_of_their_dates():
    log = "unit,kind,start\n11,unplanned,2025-0{}-14 08:00"
    batch = dropped(april=log.format(4), march=log.format(3), park="unit,in_service\n11,2001-06-01")
    store_batch(batch)
    assert query("SELECT name FROM files WHERE role = 'log' ORDER BY position") == [
        ("march.csv",),
        ("april.csv",),
    ]


def test_a_part_must_say_which_files_it_is_for(cases):
    Path("m.toml").write_text('[[files]]\ndate_order = "day-first"')
    assert "files[1].name" in run("ingest", cases / "depot/log.csv", "--mapping", "m.toml").stderr
