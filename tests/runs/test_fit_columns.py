"""The columns of a table of lives, from a file and from a DataFrame alike."""

import io
import json

import numpy as np
import pandas as pd
import pytest

import rolling_stock
from support.commands import run
from support.logs import write

# Failures at 10 and 30 and a survivor at 60: an exponential's scale is the time at risk for each failure.
PLAIN = 100 / 2
COUNTED = (2 * 10 + 30 + 3 * 60) / 3
ENTERED = (100 - 5 - 20) / 2
# Two of three fail within their first 10, and one outlasts it.
INSPECTED = 10 / np.log(3)


def table(header, *rows):
    return "\n".join([header, *rows])


def lives(header, failure="1", survivor="0", before=("", "", ""), after=("", "", "")):
    cells = zip(before, (10, 30, 60), (failure, failure, survivor), after, strict=True)
    return table(header, *(";".join(filter(None, map(str, row))) for row in cells))


def command(text, named):
    options = [part for field, header in named.items() for part in ("--column", f"{field}={header or ''}")]
    return run("fit", write("lives.csv", text), "--distribution", "exponential", "--json", "-", *options)


def call(text, named):
    return rolling_stock.fit(pd.read_csv(io.StringIO(text), sep=";"), "exponential", columns=named)


WAGONS, COUNTS = (60141000, 60141001, 60141002), (2, 1, 3)
READ = [
    (lives("wagon;distance;failed", before=WAGONS), PLAIN),
    (lives("Номер вагона;Пробіг, тис. км;Стан", "відмова", "працює", before=WAGONS), PLAIN),
    (lives("serial;kilomiles;failed", before=WAGONS), PLAIN),
    (lives("remark;kilomiles;failed", before="abc"), PLAIN),
    (lives("Рік;Напрацювання форсунки, год;Ознака", "В", "П", before=(1980, 1984, 1990)), PLAIN),
    (lives("T;E"), PLAIN),
    (lives("time;event;category", after="abc"), PLAIN),
    (lives("time;censored;condition", "0", "1", after="abc"), PLAIN),
    (lives("duration;observed;age", "True", "False", after=(7, 8, 9)), PLAIN),
    (lives("x;c", "0", "1"), PLAIN),
    (lives("Time to F or S (hr);State F or S", "F", "S"), PLAIN),
    (lives("event time;censoring code", "F", "C"), PLAIN),
    (lives("hours;censored", "F", "S"), PLAIN),
    (lives("hours;censored", "no", "yes"), PLAIN),
    (lives("time;failed;censored", after="001"), PLAIN),
    (lives("time;failure mode", "wear", "Censored"), PLAIN),
    (lives("time;failed;start", after=(2019, 2020, 2021)), PLAIN),
    (lives("time;failed;weight", after=(22.5, 23, 24)), PLAIN),
    (table("N;time;failed", "1;10;1", "2;30;1", "3;35;0", "4;25;0"), PLAIN),
    (table("wagon;distance", "60141000;40", "60141001;60"), PLAIN),
    (lives("time;failed;n", after=(2, 1, 4)), (2 * 10 + 30 + 4 * 60) / 3),
    (lives("Number in State;State End Time;State F or S", "F", "S", before=COUNTS), COUNTED),
    (lives("Напрацювання;Відмова;Кількість, шт", "так", "ні", after=COUNTS), COUNTED),
    (lives("durations;event_observed;weights", after=COUNTS), COUNTED),
    (lives("start;stop;event", before=(5, "0", 20)), ENTERED),
    (lives("tl;x;c", "0", "1", before=(5, "0", 20)), ENTERED),
    (lives("Вхід, км;Вихід, км;Відмова", before=(5, "0", 20)), ENTERED),
    (table("left;right", "0;10", ";10", "10;"), INSPECTED),
    (table("lower_bound;upper_bound;event_observed", "0;10;0", "0;10;0", "10;inf;0"), INSPECTED),
    (table("left;right;failed", "0;10;1", "0;10;1", "10;10;0"), INSPECTED),
    (table("xl;xr;c;n", "-inf;10;-1;4", "10;10;1;2"), INSPECTED),
    (table("x;c", "10;-1", "10;-1", "10;1"), INSPECTED),
    (table("Number in State;Last Inspected;State F or S;State End Time", "2;0;F;10", "1;10;S;10"), INSPECTED),
    (table("Від, км;До, км;Кількість відмов", "0;10;2", "10;;1"), INSPECTED),
    (table("left;right;entry", ";15;5", "5;15;5", "15;;5"), INSPECTED),
]
TWO_WAYS = [
    (lives("hours;failed;km", after=(7, 8, 9)), {"time": "hours"}, PLAIN),
    (lives("alpha;failed;beta", after=(7, 8, 9)), {"time": "alpha"}, PLAIN),
    (lives("kilomiles;failed;age", after=(7, 8, 9)), {"time": "kilomiles"}, PLAIN),
    (lives("time;c", "0", "1"), {"censored": "c"}, PLAIN),
    (lives("time;c"), {"failed": "c"}, PLAIN),
    (lives("km;failed;left;right", after=("1;2", "1;2", "1;2")), {"time": "km"}, PLAIN),
    (lives("time;gone"), {"failed": "gone"}, PLAIN),
    (lives("time;gone"), {"failed": None}, 100 / 3),
    (lives("time;failed;weight", after=COUNTS), {"count": "weight"}, COUNTED),
    (lives("time;failed;n", after=COUNTS), {"count": None}, PLAIN),
    (lives("start;time;failed", before=(5, "0", 20)), {"entry": "start"}, ENTERED),
    (lives("from;to;failed", before=(5, "0", 20)), {"entry": "from", "time": "to"}, ENTERED),
    (table("start;end", "0;10", "0;10", "10;"), {"left": "start", "right": "end"}, INSPECTED),
    (table("time;left;right", "5;0;10", "5;0;10", "10;10;"), {"time": None}, INSPECTED),
]


def header_of(value):
    return value.partition("\n")[0] if isinstance(value, str) else ""


@pytest.mark.parametrize(
    ("text", "named", "scale"), [*((text, {}, scale) for text, scale in READ), *TWO_WAYS], ids=header_of
)
def test_a_table_is_read_as_it_is_meant(text, named, scale):
    result = command(text, named)
    assert result.exit_code == 0, result.stderr
    assert json.loads(result.stdout)["fits"][0]["params"]["scale"] == pytest.approx(scale, rel=1e-7)
    modes = {"mode": "failure mode"} if "failure mode" in text else {}
    assert call(text, named | modes)["scale"].iloc[0] == pytest.approx(scale, rel=1e-7)


@pytest.mark.parametrize("text", dict.fromkeys(text for text, _, _ in TWO_WAYS), ids=header_of)
def test_a_table_that_reads_two_ways_is_refused_with_the_options_that_settle_it(text):
    result = command(text, {})
    assert (result.exit_code, "two ways" in result.stderr, "--column" in result.stderr) == (2, True, True)
    with pytest.raises(rolling_stock.InputError, match=r"two ways.*columns=\{"):
        call(text, {})


@pytest.mark.parametrize(
    ("text", "named", "words"),
    [
        (table("wagon;failed", "60141000;1"), {}, 'needs a column "time"'),
        (table("left;failed", "10;1"), {}, 'needs a column "time"'),
        (lives("time;failed"), {"time": "km"}, 'needs a column "km"'),
        (lives("time;failed"), {"age": "time"}, "must be one of"),
        (lives("time;failed"), {"time": "time", "entry": "time"}, "two things"),
        (lives("time;failed;censored", after="011"), {}, "contradict"),
        (lives("time;status", "2", "1"), {}, "neither 1 nor 0"),
        (lives("x;c", "2", "1"), {}, "needs both"),
        (lives("x;c;tr", "0", "1", after=(90, 90, 90)), {}, "right truncation"),
        (table("time;mode", "10;wear", "20;"), {"mode": "mode"}, "is blank"),
        (table("left;right", "10;5"), {}, "not above the later"),
        (table("left;right", "-3;5"), {}, "0 or more"),
        (table("left;right", "1;soon", "1;5", "1;6"), {}, "not a number"),
        (table("left;right;n", ";;7", "1;5;7"), {}, "both ages are blank"),
        (table("left;right;failed", "1;5;1", "2;6;0"), {}, "say one thing"),
        (table("left;right;failed", "1;5;1", "2;;1"), {}, "say one thing"),
        (table("from;to;failures count;suspended count", "0;5;3;1"), {}, "two ways|neither|might"),
    ],
    ids=header_of,
)
def test_refusals(text, named, words):
    assert command(text, named).exit_code == 2
    with pytest.raises(rolling_stock.InputError, match=words):
        call(text, named)


def test_the_columns_that_were_read_and_the_others_are_always_named():
    text, said = READ[0][0], 'Columns used: "distance" as time, failed. Not used: "wagon".'
    assert said in run("fit", write("lives.csv", text)).stdout
    result, frame = command(text, {}), call(text, {})
    data, wanted = json.loads(result.stdout), {"time": "distance", "failed": "failed"}
    assert said in result.stderr
    assert (data["columns"], data["unused_columns"]) == (wanted, ["wagon"])
    assert frame.attrs == {"columns": wanted, "unused_columns": ["wagon"]}


def test_columns_of_one_name_are_told_apart_by_their_number():
    text = lives("km;failed;km", after=(7, 8, 9))
    assert "--column time=1" in command(text, {}).stderr
    assert json.loads(command(text, {"time": "1"}).stdout)["fits"][0]["params"]["scale"] == PLAIN


def test_an_option_without_its_field_is_refused():
    result = run("fit", write("lives.csv", READ[0][0]), "--column", "distance")
    assert (result.exit_code, "FIELD=HEADER" in result.stderr) == (2, True)


def test_a_column_with_no_header_is_named_by_its_number():
    result = command(lives(";time;failed", before="012"), {})
    assert json.loads(result.stdout)["unused_columns"] == ["#1"]
