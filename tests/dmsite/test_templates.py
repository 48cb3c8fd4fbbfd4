"""Checks on the source of every template, and the shared components."""

import re
from pathlib import Path

import pytest
from django.template import engines
from django.utils import timezone

from auctions.models import Auction
from auctions.preconditions import AvailableActions, UnknownPrecondition, find_precondition

FOLDER = Path(__file__).parents[2] / "templates"
SOURCES = {str(path.relative_to(FOLDER)): path.read_text() for path in FOLDER.rglob("*.html")}


def render(source, **context):
    return " ".join(engines["django"].from_string(source).render(context).split())


def test_no_line_passes_120_characters():
    too_long = [
        f"{name}:{number}"
        for name, source in SOURCES.items()
        for number, line in enumerate(source.splitlines(), 1)
        if len(line) > 120
    ]
    assert too_long == []


def test_every_precondition_that_a_template_names_exists():
    # Django swallows any exception under `and`, `or` and `not`, so rendering alone would miss some.
    names = {name for source in SOURCES.values() for name in re.findall(r"\bcan\.(\w+)", source)}
    assert "postpone" in names
    for name in names:
        find_precondition(name)


@pytest.mark.parametrize("name", ["postpon", "latest_close", "check_precondition", "timezone"])
def test_a_name_that_is_not_a_precondition_is_an_error(name):
    can = AvailableActions(Auction(), timezone.now())
    with pytest.raises(UnknownPrecondition, match=name):
        render("{% if can." + name + " %}Button{% endif %}", can=can)


def test_a_precondition_shows_or_hides_its_button():
    can = AvailableActions(Auction(), timezone.now())
    source = "{% if can.edit_draft %}Edit{% endif %}{% if can.postpone %}Postpone{% endif %}"
    assert render(source, can=can) == "Edit"


def test_post_button_carries_the_csrf_token_and_escapes_its_text():
    form = render('{% post_button "Revoke" "revoke_token" 7 what=name %}', name="<b>", csrf_token="secret")
    assert re.match(r'<form method="post" action="/[\w/]+/7/', form)
    assert 'name="csrfmiddlewaretoken" value="secret"' in form
    assert 'Revoke<span class="unseen"> &lt;b&gt;</span></button>' in form


def test_why_link_encodes_its_subject():
    link = render('{% why_link "5%" party=code lot="1" %}', why="/why/?", code="A&B /")
    assert link == '<a class="why" href="/why/?party=A%26B%20%2F&amp;lot=1">5%</a>'
