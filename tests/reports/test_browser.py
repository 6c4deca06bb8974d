"""The pages in a real Chromium, which is looked for on PATH."""

import os
import shutil

import pytest

from support.pages import MARKUP, ODD_ID

pytestmark = pytest.mark.slow

_BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
_QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, _BROWSERS)), None)
    if path is None:
        (pytest.fail if os.environ.get("HELIOBASE_REQUIRE_BROWSER") else pytest.skip)("no Chromium on PATH")
    from playwright.sync_api import sync_playwright

    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=path, args=_QUIET) as browser,
    ):
        yield browser


def visit(browser, path):
    """The open page, and all that it did wrong: an error, a dialog, or a request for anything but itself."""
    page, wrongs = browser.new_context(offline=True).new_page(), []
    page.on("console", lambda message: message.type in ("error", "warning") and wrongs.append(message.text))
    page.on("pageerror", lambda error: wrongs.append(str(error)))
    page.on("dialog", lambda dialog: (wrongs.append(dialog.message), dialog.dismiss()))
    page.on(
        "request", lambda r: r.is_navigation_request() or r.url.startswith("data:") or wrongs.append(r.url)
    )
    page.goto(path.as_uri(), timeout=120_000)
    return page, wrongs


def test_the_watch_notices_errors_and_requests(browser, tmp_path):
    (tmp_path / "bad.html").write_text('<img src="absent.png"><script>nothing()</script>', encoding="utf-8")
    _, wrongs = visit(browser, tmp_path / "bad.html")
    assert any("absent.png" in wrong for wrong in wrongs)
    assert any("nothing" in wrong for wrong in wrongs)


def test_a_page_stands_alone(browser, graz_report, tmp_path):
    shutil.copy(graz_report / "graz.html", tmp_path)
    page, wrongs = visit(browser, tmp_path / "graz.html")
    widths = page.evaluate("[...document.images].map(image => image.naturalWidth)")
    assert wrongs == []
    assert len(widths) > 20
    assert all(widths)
    for width in (1280, 400):
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_a_name_full_of_markup_is_shown_and_followed(browser, odd_reports):
    page, wrongs = visit(browser, odd_reports / "index.html")
    page.get_by_role("link", name="<script>").first.click()
    page.wait_for_url((odd_reports / f"{ODD_ID}.html").as_uri())
    assert page.text_content("h1") == f"{MARKUP} (simulated)"
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    assert wrongs == []
