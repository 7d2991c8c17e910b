"""A real Chromium, on the app's pages."""

import os
import shutil
from contextlib import contextmanager

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import sync_playwright

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@contextmanager
def chromium():
    path = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("Chromium is not on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@contextmanager
def visiting(browser, app):
    """Fails on any console error, dialog or request to another address."""
    context = browser.new_context(viewport={"width": 1100, "height": 760})
    page, trouble = context.new_page(), []
    page.set_default_timeout(60_000)
    page.on("console", lambda message: message.type in ("error", "warning") and trouble.append(message.text))
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: request.url.startswith(app.origin) or trouble.append(request.url))
    page.goto(app.address)
    yield page
    context.close()
    assert trouble == []


def settle(page):
    page.wait_for_url(lambda url: "/jobs/" not in url)


def give(page, *files):
    with page.expect_navigation():
        page.locator("input[type=file]").set_input_files(files)
    settle(page)


def press(page, name):
    with page.expect_navigation():
        page.get_by_role("button", name=name).click()
    settle(page)


def check_access(page):
    violations = Axe().run(page).response["violations"]
    assert [one for one in violations if one["impact"] in ("serious", "critical")] == []
