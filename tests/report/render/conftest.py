import pytest

from support.commands import run

HOSTILE = [
    "<script>alert(1)</script>",
    '"><img src=x onerror=alert(1)>',
    "=1+1",
    "$x^{2$ {count} {{ 7*7 }}",
    "<r><t>raw</t></r>",
    "'); DROP TABLE units;--",
    "Д" * 300,
]


@pytest.fixture
def hostile_texts():
    return HOSTILE


@pytest.fixture(scope="session")
def hostile_report(tmp_path_factory):
    """A folder with the report on a log whose every text tries to be markup, a formula or SQL."""
    folder = tmp_path_factory.mktemp("hostile")
    lines = ["unit,series,depot,component,kind,start,end,cost"]
    for number in range(140):
        quoted = '"' + HOSTILE[number % len(HOSTILE)].replace('"', '""') + '"'
        day = f"2025-{1 + number % 5:02d}-{1 + number // 5:02d}"
        lines.append(
            f"{quoted},{quoted},{quoted},{quoted},unplanned,{day} 08:00,{day} {9 + number % 11:02d}:00,5"
        )
    (folder / "log.csv").write_text("\n".join(lines), encoding="utf-8")
    outputs = ["--db", folder / "db", "--out", folder / "report.html", "--xlsx", folder / "report.xlsx"]
    result = run("report", folder / "log.csv", *outputs)
    assert result.exit_code == 0, result.stderr
    return folder
