import shutil
from functools import partial

import pytest


@pytest.fixture(scope="module")
def chromium():
    if not (path := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not on PATH")
    from playwright.sync_api import sync_playwright

    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        # Playwright's event loop makes Django think that the test is async code.
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-gpu", "--disable-quic"])
        yield browser
        browser.close()


@pytest.fixture
def open_browser(chromium):
    """Opens browsers of their own. A script's error or a breach of the security policy fails the test."""
    contexts, complaints = [], []

    def open_browser(**options):
        options = {"viewport": {"width": 1280, "height": 800}} | options
        contexts.append(context := chromium.new_context(**options))
        page = context.new_page()
        page.on("console", lambda line: "Security Policy" in line.text and complaints.append(line.text))
        page.on("pageerror", lambda error: complaints.append(error))
        return page

    yield open_browser
    for context in contexts:
        context.close()
    assert not complaints


@pytest.fixture
def new_page(open_browser, live_server):
    return partial(open_browser, base_url=live_server.url)


@pytest.fixture
def page(new_page):
    return new_page()
