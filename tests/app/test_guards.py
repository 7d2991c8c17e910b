"""Each guard, on an app that these tests start themselves."""

import io
import subprocess

import duckdb
import pytest

from rolling_stock.app.guards import UPLOAD_BYTES
from rolling_stock.runs.guided_import.batch import receive, safe_name
from support.browser import visiting
from support.commands import run

REGISTER = b"unit,series,in_service\n1234,ChME3,2001-06-01\n"


def store(app, preview):
    version = preview.text.split('name="version" value="')[1].split('"')[0]
    return app.follow(preview.path, {"action": "store", "version": version})


@pytest.mark.parametrize(
    "path", ["/", "/static/app.css", "/reports/2025-03", "/nowhere", "/?token=no", "/?token=%D1%97"]
)
def test_nothing_is_served_without_the_token(app, path):
    answer = app.ask(path, Cookie="")
    assert answer.status == 403 and answer.getheader("Set-Cookie") is None
    assert app.ask(path, Cookie=f"{app.cookie}x").status == 403


def test_the_first_address_gives_a_cookie_and_every_page_a_policy(app):
    assert app.address.startswith("http://127.0.0.1:")
    answer = app.ask(app.address.removeprefix(app.origin), Cookie="")
    assert {app.cookie, "HttpOnly", "SameSite=Strict"} <= set(answer.getheader("Set-Cookie").split("; "))
    policy = answer.getheader("Content-Security-Policy")
    assert "default-src 'none'" in policy and "frame-ancestors 'none'" in policy and "unsafe" not in policy


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "depot.invalid"},
        {"Origin": "http://depot.invalid"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "same-site"},
    ],
    ids=str,
)
def test_another_host_or_origin_is_refused_even_with_the_cookie(app, headers):
    assert app.ask("/language", {"language": "uk"}, **headers).status == 403
    assert 'lang="en"' in app.ask("/").text[:60]


def test_a_browser_without_the_token_is_told_what_to_do(browser, app):
    page = browser.new_page()
    assert page.goto(app.origin).status == 403 and "Start the program again" in page.content()
    page.close()


def test_the_upload_limit_is_stated_and_kept(browser, app, tmp_path):
    answer = app.upload("large.csv", bytes(UPLOAD_BYTES))
    assert answer.status == 413 and "200 MB" in answer.text
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(UPLOAD_BYTES + 1)
    with visiting(browser, app) as page:
        page.locator("input[type=file]").set_input_files(tmp_path / "large.csv")
        assert "200 MB" in page.get_by_role("alert").inner_text()
    assert list(app.folder.rglob("large.csv")) == []


@pytest.mark.parametrize(
    ("given", "kept"),
    [
        ("журнал [3].xlsx", "журнал [3].xlsx"),
        ("../../log.csv", "log.csv"),
        ("C:\\Депо\\..\\log.csv", "log.csv"),
        ("C:log.csv:stream", "C_log.csv_stream"),
        ("NUL.csv", "_NUL.csv"),
        ("com1 .tar.gz", "_com1 .tar.gz"),
        ("log.csv. ", "log.csv"),
        ("..", "_"),
        ("я" * 300 + ".xlsx", "я" * 83 + ".xlsx"),
    ],
    ids=range(9),
)
def test_a_name_is_kept_unless_it_could_choose_a_path(given, kept):
    assert safe_name(given) == kept


def test_namesakes_both_keep_their_name():
    batch = receive([("log.csv", io.BytesIO(b"1")), ("log.csv", io.BytesIO(b"2"))])
    assert [(path.name, path.read_text()) for path in batch.paths] == [("log.csv", "1"), ("log.csv", "2")]


@pytest.mark.parametrize(
    "name", ["../../../rolling-stock.toml", "..\\..\\..\\plugins\\own.py", "report.html"]
)
def test_an_upload_is_only_ever_read_as_a_table(app, name):
    settings = (app.folder / "rolling-stock.toml").read_bytes()
    answer = app.upload(name, b'open("ran", "w")\n')
    assert answer.status == 200 and 'value="store"' not in answer.text
    assert (app.folder / "rolling-stock.toml").read_bytes() == settings
    assert {path.name for path in app.folder.iterdir()} <= {
        ".app",
        "rolling-stock.toml",
        "depot.duckdb",
        "files",
        "backups",
    }


def test_a_second_start_leads_to_the_first(app):
    second = subprocess.run(app.command, capture_output=True, text=True, timeout=60)
    assert (second.returncode, second.stdout.strip()) == (0, app.address)


def test_a_port_in_use_is_explained(app, tmp_path):
    result = run("app", "--no-browser", "--folder", tmp_path, "--port", app.port)
    assert result.exit_code == 2 and "Choose another" in result.stderr


def test_two_tabs_store_once_and_stale_answers_are_not_applied(new_app):
    app = new_app
    preview = app.upload("register.csv", REGISTER)
    assert "Fleet register" in preview.text
    assert "read again meanwhile" in app.follow(preview.path, {"action": "store", "version": "old"}).text
    assert all("The files are stored." in store(app, preview).text for _ in range(2))
    assert run("imports", "--db", app.folder / "depot.duckdb").stdout.count("Import ") == 1


def test_a_store_in_use_is_a_message_and_loses_nothing(app):
    store(app, app.upload("register.csv", REGISTER))
    preview = app.upload("more.csv", REGISTER.replace(b"1234", b"1235"))
    with duckdb.connect(app.folder / "depot.duckdb"):
        assert 'role="alert"' in app.ask("/").text.split("<form id=")[0]
        refused = store(app, preview)
        assert refused.path == preview.path and 'role="alert"' in refused.text
    assert "The files are stored." in store(app, refused).text


def test_a_drop_of_very_many_small_files_is_taken(app):
    parts = (
        f'--edge\r\nContent-Disposition: form-data; name="files"; filename="{n}.csv"\r\n\r\nx\r\n'
        for n in range(1001)
    )
    body = ("".join(parts) + "--edge--\r\n").encode()
    assert app.follow(
        "/files", body, **{"Content-Type": "multipart/form-data; boundary=edge"}
    ).path.startswith("/files/")
