"""Nonsense in every field of a page, or in its address, is refused or ignored, and never breaks the page."""

import re
from dataclasses import replace
from urllib.parse import urlencode

import pytest

from tests.access.client import request_as
from tests.access.factories import RELEASED, STATES, AccessFixture
from tests.access.table import ACCESS_RULES

NONSENSE = ("9" * 30, "²\0")
IN_LINKS = {
    "page",
    "sort",
    "lot",
    "if",
    "version",
    "tick",
    "party",
    "bid",
    "builder",
    "firm",
    "topic",
    "next",
}


@pytest.mark.django_db
def test_no_nonsense_gives_a_server_error():
    scene, left, broken = (
        AccessFixture("icsg"),
        [row for row in ACCESS_RULES if row.kind in ("page", "form")],
        [],
    )
    for state in STATES[: STATES.index(RELEASED) + 1]:
        scene.reach(state)
        for row in [
            row for row in left if row.is_there(scene) and state in (row.offered or row.exists or {RELEASED})
        ]:
            left.remove(row)
            who = min(row.who & {"manager", "trader"} or row.who)
            fields = set(re.findall(r'name="([\w-]+)"', request_as(scene, who, row).text))
            for nonsense in NONSENSE:
                if row.kind == "form":
                    answer = request_as(scene, who, row, "POST", typed=dict.fromkeys(fields, nonsense))
                else:
                    query = urlencode(dict.fromkeys(fields | IN_LINKS, nonsense))
                    answer = request_as(scene, who, replace(row, query=f"?{query}"))
                broken += [f"{row}: {nonsense!r}"] if answer.status >= 500 else []
    assert broken == []
