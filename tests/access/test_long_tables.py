"""Every table that pages also sorts and filters, from its own headings and search box."""

import re
from dataclasses import replace

import pytest
from django.test.utils import ContextList

from dmsite.web.tables import TablePage
from tests.access.client import request_as
from tests.access.factories import CLOSED, DRAFT, RELEASED, AccessFixture
from tests.access.table import ACCESS_RULES

# By URL and prefix. Their order is their meaning, and the log and the positions have filters of their own.
UNSORTED = {("audit_log", ""), ("firm", ""), ("own_firm", ""), ("people", "changes_"), ("result", "steps_")}
UNSORTED |= {
    ("default", "entries_"),
    ("default", "timeline_"),
    ("default", "accounts_"),
    ("whole_ledger", "usd_"),
}
UNSEARCHED = UNSORTED | {("positions", ""), ("lot_builder", "")}


def tables_on(answer):
    context = answer.response.context
    values = [context[name] for name in context.keys()] if isinstance(context, ContextList) else []  # noqa: SIM118
    return {each.prefix: each for each in values if isinstance(each, TablePage) and each.page.paginator.count}


def errors_in(scene, who, row):
    def again(query):
        return request_as(scene, who, replace(row, query=f"?{query}"))

    answer = request_as(scene, who, row)
    for prefix in tables_on(answer):
        keys = re.findall(rf'href="\?{prefix}sort=(\w+)', answer.text)
        if not keys and (row.name, prefix) not in UNSORTED:
            yield f"{prefix} does not sort"
        for key in keys:
            if again(f"{prefix}sort=-{key}&{prefix}page=99").text.count('aria-sort="descending"') != 1:
                yield f"{prefix} does not sort by {key}"
        if (row.name, prefix) not in UNSEARCHED:
            nothing = again(f"{prefix}q=no such thing")
            if f'name="{prefix}q"' not in nothing.text or prefix in tables_on(nothing):
                yield f"{prefix} does not filter, or loses its box when nothing matches"


@pytest.mark.django_db
def test_every_long_table_sorts_and_filters():
    scene = AccessFixture("icc-2023", more=1).reach(RELEASED)
    rows = [
        row
        for row in ACCESS_RULES
        if row.kind == "page"
        and row.is_there(scene)
        and not re.search("_download|_pdf|_file|charts|curve|insiders|monitor", row.name)
    ]
    errors = [
        f"{row}: {error}"
        for row in rows
        for who in sorted(row.who & {"manager", "trader"})[:1]
        for error in errors_in(scene, who, row)
    ]
    assert errors == []


@pytest.mark.django_db
def test_so_do_previews_the_builders_lots_a_firms_requirements_and_the_decisions():
    scene = AccessFixture("icc-2023", more=1)
    for state, name, who, prefix in (
        (DRAFT, "preview_members", "manager", "added_"),
        (DRAFT, "lot_builder", "manager", "lots_"),
        (CLOSED, "auction", "trader", ""),
        (RELEASED, "auction", "manager", "decisions_"),
    ):
        row = next(row for row in ACCESS_RULES if row.name == name)
        assert prefix in tables_on(request_as(scene.reach(state), who, row)), name
        assert list(errors_in(scene, who, row)) == [], name


@pytest.mark.django_db
def test_a_filter_on_a_firms_awards_does_not_change_how_many_it_has():
    row = next(row for row in ACCESS_RULES if row.name == "own_result")
    page = request_as(
        AccessFixture().reach(RELEASED), "trader", replace(row, query="?awards_q=no such thing")
    ).text
    assert ("2 awards" in page, "No award matches" in page) == (True, True)
