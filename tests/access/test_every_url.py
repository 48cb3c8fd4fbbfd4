"""Every URL, for every sort of person, in every state of an auction, against tests/access/table.py."""

import html
import re
from functools import cache
from urllib.parse import urlsplit

import pytest
from django.urls import get_resolver, resolve, reverse

from tests.access.client import request_as
from tests.access.factories import DRAFT, LIMITS, OPEN, PRICES, PROPOSED, RELEASED, STATES, AccessFixture
from tests.access.table import ACCESS_RULES, ALL_FIRMS, ANYONE, ENDED, HOUSE, SIGNED_OUT, STAFF, A

# Looking leaves its traces, a document is kept once it is rendered, and a draft follows the register.
TRACES = {"audit_log", "auctions_viewing", "auctions_document"}
TRACES_ON = {"notice": {"auctions_notice", "auctions_noticereading"}}
# A submission that is refused as late is put on record, in case an outage made it late.
TRACES_ON |= dict.fromkeys(
    ["bid_form", "upload_bids", "api:submission"], frozenset({"auctions_missedsubmission"})
)
# Asking for a pack has it made.
TRACES_ON |= {"api:pack": {"waterfall_defaultfile"}}
# The table has firm A's of these. A link to one is the reader's own.
EACH_HAS_ITS_OWN = {"notice", "notice_pdf", "receipt", "receipt_file", "award", "explain", "revoke_token"}
TURN_ON_A_PROPOSAL = {
    "home",
    "auction",
    "desk",
    "proposal",
    "propose",
    "own_requests",
    "report_mistake",
    "answer_mistake",
}
SIGN_IN, UNDERTAKING, DENIED = "sent to sign in", "sent to the undertaking", "denied"


def names_in(patterns, namespace=""):
    for each in patterns:
        if hasattr(each, "url_patterns"):
            yield from names_in(each.url_patterns, f"{each.namespace}:" if each.namespace else namespace)
        else:
            yield f"{namespace}{each.name}"


def test_every_url_has_a_row():
    assert set(names_in(get_resolver().url_patterns)) == {row.name for row in ACCESS_RULES}


def expected(row, who, scene):
    """The outcomes of a GET that the roles allow."""
    state = scene.state
    if row.who != ANYONE and who in SIGNED_OUT:
        return {401} if row.kind == "api" else {SIGN_IN}
    if {"auction", "default", "notice"} & set(row.keys):
        hidden = state not in ENDED if who == "auditor" else who not in HOUSE and state == DRAFT
        if hidden or who == "outsider":
            return {DENIED}
        if who == "unsworn" and row.name != "undertaking":
            return {DENIED} if row.kind == "api" else {UNDERTAKING, DENIED}
    is_there = row.is_there(scene)
    absent = DENIED if row.otherwise == 404 else row.otherwise
    if who not in row.who | row.unavailable_to:
        return {DENIED} if is_there else {DENIED, absent}
    if not is_there:
        return {absent}
    if row.kind == "account":
        # Where these lead depends on how the person signs in, which tests/members covers.
        return {200, 302, 405, DENIED} | ({SIGN_IN} if row.who == ANYONE else set())
    if state == RELEASED and row.name in ("proposal", "one_proposal"):
        return {302}
    return {DENIED if row.status == 404 else row.status}


def outcome(answer):
    if answer.redirect_url.startswith(reverse("account_login")):
        return SIGN_IN
    if "/undertaking/?" in answer.redirect_url:
        return UNDERTAKING
    return DENIED if answer.status in (403, 404) else answer.status


def secrets_from(who, state):
    """What this person must find in no answer."""
    firm = "A" if who in A else {"rival": "B", "customer": "X", "invited": "Y", "outsider": "Z"}.get(who)
    prices, names = dict(PRICES), {"Bank A", "Bank B", "Bank C", "Bank D", "Fund X", "Fund Y", "Fund Z"}
    if who in HOUSE and STATES.index(state) > STATES.index(OPEN) and (who != "auditor" or state in ENDED):
        prices = {}
    if state == RELEASED and firm in ("A", "X"):
        del prices["B"]  # It is the clearing price.
    prices.pop(firm, None)
    # A firm knows its affiliates, its customers and its member.
    known = {
        "A": {"Bank A", "Bank D", "Fund X", "Fund Y"},
        "B": {"Bank B", "Fund Z"},
        "X": {"Fund X", "Bank A"},
        "Y": {"Fund Y", "Bank A"},
        "Z": {"Fund Z", "Bank B"},
    }
    figures = [abs(int(each)) for each in (*prices.values(), *(() if who in STAFF else LIMITS.values()))]
    secrets = {written for figure in figures for written in (f"{figure}", f"{figure:,}")}
    secrets |= set() if who in STAFF else names - known.get(firm, set())
    secrets |= set() if who in STAFF else {"Customer Kept", "Customer Offered", "Customer Ported"}
    if who in SIGNED_OUT | {"outsider"} or (firm and state == DRAFT):
        secrets |= {"Failed Bank"}
    if who in SIGNED_OUT | {"outsider", "invited", "unsworn"} or (firm and state == DRAFT):
        secrets |= {"LONG-1"}
    return secrets


@cache
def name_at(link):
    return resolve(urlsplit(html.unescape(link)).path).view_name


def wrong_offers(answer, who, state):
    """The page's links and buttons to what this person may not do, or not now."""
    links = re.findall(r'(?:href|action|hx-get|hx-post)="(/(?!static/)[^"]+)"', answer.text)
    for name in {name_at(link) for link in links} - EACH_HAS_ITS_OWN:
        rows = [row for row in ACCESS_RULES if row.name == name and who in row.who]
        if not any(row.offered is None or state in row.offered for row in rows):
            yield name


_SAME_IN_EVERY_STATE = {}


def answer_to(scene, who, row, method):
    """A request that read nothing of any auction cannot tell one state from another, so it is made once."""
    if not (answer := _SAME_IN_EVERY_STATE.get((who, row, method))):
        answer = request_as(scene, who, row, method)
        if not answer.queried_auctions:
            _SAME_IN_EVERY_STATE[who, row, method] = answer
    return answer


def errors_in(row, who, scene):
    allowed, answer = expected(row, who, scene), answer_to(scene, who, row, "GET")
    is_let_in = not allowed <= {SIGN_IN, UNDERTAKING, DENIED, 401, 409}
    may_act = is_let_in and scene.state in (row.offered or ()) and who not in row.unavailable_to
    traces = TRACES | TRACES_ON.get(row.name, set())
    if outcome(answer) not in allowed | ({405} if row.kind == "button" else set()):
        yield f"GET gave {outcome(answer)}, not {allowed}"
        return
    if changed := answer.written - traces:
        yield f"GET changed {changed}"
    if leaked := [secret for secret in secrets_from(who, scene.state) if secret in answer.text]:
        yield f"GET showed {leaked}"
    if answer.status == 200 and "text/html" in answer.response["Content-Type"]:
        if offers := sorted(set(wrong_offers(answer, who, scene.state)) - {row.name}):
            yield f"GET offered {offers}"
        has_form = '<form method="post"' in answer.text.partition("<main")[2]
        if row.kind == "form" and has_form != (may_act and scene.state != row.waits_in):
            yield "GET has no form" if may_act else "GET has a form"

    # Anyone may try to act. What only shows something gets a POST from its readers, in one state.
    if row.offered is None and not (
        is_let_in and scene.state == RELEASED and who in ("nobody", "manager", "trader")
    ):
        return
    sent = answer_to(scene, who, row, "PUT" if row.kind == "api" else "POST")
    if sent.status >= 500 or (may_act and outcome(sent) in (SIGN_IN, DENIED, 405)):
        yield f"POST gave {sent.status}"
    if not may_act and row.kind != "account" and (changed := sent.written - traces):
        yield f"POST changed {changed}"
    if not is_let_in and outcome(sent) not in allowed:
        yield f"POST gave {outcome(sent)}, not {allowed}"
    if is_let_in and row.kind == "form" and not may_act and sent.status != 409:
        yield f"POST gave {sent.status}, not 409"


def is_asked(row, who, state):
    """Every role is asked everything in the six states. The rest is asked where it can make a difference."""
    if state == PROPOSED:
        return "proposal" in row.keys or row.name in TURN_ON_A_PROPOSAL
    if who in ("rival", "invited", "unsworn"):
        is_for_firms = (row.who | row.unavailable_to) & ALL_FIRMS
        return is_for_firms and (state in (OPEN, RELEASED) or (who == "rival" and who not in row.who))
    return True


@pytest.mark.django_db
@pytest.mark.parametrize("state", STATES)
def test_each_person_gets_what_their_role_allows_and_no_more(state):
    scene = AccessFixture().reach(state)
    errors = [
        f"{row} as {who}: {error}"
        for row in ACCESS_RULES
        for who in scene.people
        if is_asked(row, who, state)
        for error in errors_in(row, who, scene)
    ]
    assert not errors, "\n".join(errors)


@pytest.mark.django_db
def test_an_id_from_one_auction_or_default_opens_nothing_under_another():
    scene = AccessFixture().reach(RELEASED)
    ids = scene.ids | {"auction": scene.house.repeat().announce().auction, "default": scene.other_default}
    nested = [row for row in ACCESS_RULES if any(hasattr(ids.get(key), "pk") for key in row.keys[1:])]
    assert len(nested) > 40
    answers = {
        f"{row} as {who}": request_as(scene, who, row, "POST" if row.offered else "GET", ids)
        for row in nested
        for who in row.who & {"manager", "committee", "trader"}
    }
    assert answers.pop("position_import(default, import) as manager").redirect_url.endswith(
        "/positions/import/"
    )
    assert {asked: answer.status for asked, answer in answers.items() if answer.status != 404} == {}
    assert [asked for asked, answer in answers.items() if answer.written - TRACES] == []
