import json
import logging

import pytest
from django.test import Client

from dmsite.web.logs import JsonFormatter


@pytest.mark.django_db
@pytest.mark.urls("tests.dmsite.error_urls")
def test_an_error_is_logged_by_route_and_frames_with_nothing_that_was_sent(caplog):
    caplog.set_level(logging.INFO, "dmsite")
    client = Client(raise_request_exception=False)
    client.post("/error/SECRET/?q=SECRET", {"price": "SECRET"})
    client.get("/no-such-page/SECRET")
    client.get("/", headers={"Host": "SECRET.test.example"})
    lines = [JsonFormatter().format(record) for record in caplog.records]
    assert "SECRET" not in "".join(lines)

    error, request, not_found, *_ = map(json.loads, lines)
    assert (error["level"], error["method"], error["route"]) == ("error", "POST", "error/<token>/")
    assert [cause["type"] for cause in error["exceptions"]] == ["builtins.KeyError", "builtins.ValueError"]
    assert error["exceptions"][0]["frames"][-1].endswith(" error")
    assert (request["status"], not_found["status"], not_found["route"]) == (500, 404, None)


@pytest.mark.parametrize(
    ("message", "arguments", "logged"),
    [
        ("Error handling request %s", ("/invite/SECRET",), "Error handling request _"),
        ("Invalid request from ip=127.0.0.1: GET /SECRET", (), "Invalid request from ip=127.0.0.1"),
        ("Task %(name)s raised %(exc)r", ({"name": "a", "exc": "SECRET"},), "Task _ raised _"),
        (ValueError("SECRET"), (), "ValueError"),
    ],
)
def test_a_librarys_message_loses_its_variable_part(message, arguments, logged):
    record = logging.LogRecord("library", logging.ERROR, "", 0, message, arguments, None)
    assert json.loads(JsonFormatter().format(record))["message"] == logged


@pytest.mark.parametrize("message", ["%s", "[SECRET] failed", "/SECRET", "\nSECRET"])
def test_a_message_with_no_fixed_words_says_where_it_came_from(message):
    record = logging.LogRecord("library", logging.ERROR, "/lib/pool.py", 12, message, (), None, "connect")
    logged = json.loads(JsonFormatter().format(record))["message"]
    assert logged == "Withheld, as it has no fixed words. See connect in pool.py, line 12"
