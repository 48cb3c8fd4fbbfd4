"""`make dev`, and the debug switch that it turns on."""

import re
import shutil
import sys

import pytest

from tests.stack.harness import CHECKOUT
from tests.stack.processes import TIMEOUT_SECONDS
from tests.stack.test_start_up import refusal

FAILING_PAGE = """
urlpatterns.insert(0, path("failing/", lambda request: {}["no such key"]))
"""


def test_the_development_server_prints_mail_reloads_and_shows_debug_pages(new_stack, tmp_path):
    # A copy, because the test edits the code.
    for folder in ("dmsite", "members", "auctions", "waterfall", "templates", "static"):
        shutil.copytree(CHECKOUT / folder, tmp_path / folder)
    stack = new_stack(program=shutil.copy(CHECKOUT / "manage.py", tmp_path), PYTHONPATH=tmp_path)
    stack.program.insert(0, sys.executable)
    server = stack.part("demo", "--dev", "--port", stack.port, ready=stack.url).start()
    try:
        stack.wait_for_health(200)
        browser = stack.browser()
        sign_in = browser.get(f"{stack.url}/accounts/login/", timeout=TIMEOUT_SECONDS)
        email = re.search(r'name="demo-user"\s+value="([^"]+)"', sign_in.text)[1]
        token = {"csrfmiddlewaretoken": browser.cookies["csrftoken"]}
        browser.post(sign_in.url, token | {"demo-user": email}, timeout=TIMEOUT_SECONDS)
        token = {"csrfmiddlewaretoken": browser.cookies["csrftoken"]}
        invited = {"email": "new@test.example", "name": "New Auditor", "role": "auditor"}
        browser.post(f"{stack.url}/people/invite/", token | invited, timeout=TIMEOUT_SECONDS)
        stack.wait_until(lambda: "\nSubject: " in server.log, "a mail on the console")

        with (tmp_path / "dmsite" / "urls.py").open("a") as urls:
            urls.write(FAILING_PAGE)
        stack.wait_until(lambda: server.log.count("Starting development server") >= 2, "a reload")
        page = stack.http("GET", "/failing/")
        assert (page.status_code, "no such key" in page.text) == (500, True)
        assert "Content-Security-Policy" not in page.headers
        assert "KeyError: 'no such key'" in server.log
        # The data and the session have outlived the reload.
        assert "new@test.example" in browser.get(f"{stack.url}/people/", timeout=TIMEOUT_SECONDS).text
    finally:
        server.stop()


@pytest.mark.parametrize(
    ("name", "value"), [("DMS_URL", "https://dms.test.example"), ("REDIS_URL", "redis://127.0.0.1:1/0")]
)
def test_production_refuses_debug_pages(new_stack, name, value):
    said = refusal(new_stack(DMS_DEBUG="yes", **{name: value}), "serve")
    assert said.startswith("DMS_DEBUG: ")
    assert name in said


def test_debug_pages_are_not_served_to_other_hosts(new_stack):
    stack = new_stack(DMS_DEBUG="yes")
    assert "this host alone" in refusal(stack, "serve", "--host", "0.0.0.0", "--port", stack.port)
