"""Every table that pages also sorts and filters, from its own headings and search box."""

import re
from dataclasses import replace

import pytest
from django.test.utils import ContextList

from dmsite.web.tables import Listing
from tests.access.client import ask
from tests.access.factories import CLOSED, DRAFT, RELEASED, Scene
from tests.access.table import TABLE

# By URL and prefix. Their order is their meaning, and the log and the positions have filters of their own.
UNSORTED = {("audit_log", ""), ("firm", ""), ("own_firm", ""), ("people", "news_"), ("result", "steps_")}
UNSEARCHED = UNSORTED | {("positions", ""), ("lot_builder", "")}


def tables_on(answer):
    context = answer.response.context
    values = [context[name] for name in context.keys()] if isinstance(context, ContextList) else []  # noqa: SIM118
    return {each.prefix: each for each in values if isinstance(each, Listing) and each.page.paginator.count}


def faults_in(scene, who, row):
    def again(query):
        return ask(scene, who, replace(row, query=f"?{query}"))

    answer = ask(scene, who, row)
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
    scene = Scene("icc-2023", more=1).reach(RELEASED)
    rows = [
        row
        for row in TABLE
        if row.kind == "page"
        and row.is_there(scene)
        and not re.search("_download|_pdf|_file|charts|curve|insiders|monitor", row.name)
    ]
    faults = [
        f"{row}: {fault}"
        for row in rows
        for who in sorted(row.who & {"manager", "trader"})[:1]
        for fault in faults_in(scene, who, row)
    ]
    assert faults == []


@pytest.mark.django_db
def test_so_do_previews_the_builders_lots_a_firms_requirements_and_the_decisions():
    scene = Scene("icc-2023", more=1)
    for state, name, who, prefix in (
        (DRAFT, "preview_members", "manager", "added_"),
        (DRAFT, "lot_builder", "manager", "lots_"),
        (CLOSED, "auction", "trader", ""),
        (RELEASED, "auction", "manager", "decisions_"),
    ):
        row = next(row for row in TABLE if row.name == name)
        assert prefix in tables_on(ask(scene.reach(state), who, row)), name
        assert list(faults_in(scene, who, row)) == [], name


@pytest.mark.django_db
def test_a_filter_on_a_firms_awards_does_not_change_how_many_it_has():
    row = next(row for row in TABLE if row.name == "own_result")
    page = ask(Scene().reach(RELEASED), "trader", replace(row, query="?awards_q=no such thing")).text
    assert ("2 awards" in page, "No award matches" in page) == (True, True)
