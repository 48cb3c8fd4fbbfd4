"""An action that is out of time, out of state or not in the rulebook is not offered, and is refused if sent."""

import ast
import re
from datetime import timedelta
from pathlib import Path

import pytest

from auctions.bidding.actions import decisions, manual_entries, mistakes, submissions
from auctions.closing.actions import holds
from auctions.committee.actions import ask_committee, give_advice
from auctions.models import (
    Consultation,
    Decision,
    ExcusalRequest,
    Hold,
    HoldProposal,
    ManualEntry,
    Mistake,
    Position,
    Submission,
    Transfer,
)
from auctions.notices.actions import send_message
from auctions.parties.actions import customers, margin_calls, terms
from auctions.portfolio.actions import lookalikes, lot_builder
from auctions.setup.actions import lifecycle, lots, withdrawals
from auctions.setup.actions.options import choose_options
from dmsite.db import clock
from dmsite.errors import Conflict
from tests.auctions import console_client
from tests.auctions.console_client import database_snapshot, get_page, url_for
from tests.auctions.factories import House, M, bid
from tests.members.helpers import page_text
from waterfall.desk import actions as desk_actions
from waterfall.desk.actions import remove_scenario, save_scenario
from waterfall.models import Scenario

pytestmark = pytest.mark.django_db
DRAFT, ANNOUNCED, OPEN, DUE, CLOSED, RELEASED, ABANDONED = STAGES = (
    "draft", "announced", "open", "due to close", "closed", "released", "abandoned",
)  # fmt: skip
REASONS = {
    DRAFT: "has not been announced",
    ANNOUNCED: "bidding has not opened|Bidding opens at",
    OPEN: "Bidding has opened|time to ask for excusal ended",
    DUE: "Bidding has closed|Bidding closed at|close is being recorded",
    CLOSED: "Bidding has closed|Bidding closed at",
    RELEASED: "result has been released|Bidding closed at",
    ABANDONED: "was abandoned",
}
BEFORE_OPENING, BEFORE_CLOSE = {DRAFT, ANNOUNCED}, {DRAFT, ANNOUNCED, OPEN}
BIDDING, RUNNING = {ANNOUNCED, OPEN}, {ANNOUNCED, OPEN, DUE, CLOSED}
ANY, ICC, NOT_ICC = {"icc-2023", "icsg", "iceu-2020"}, {"icc-2023"}, {"icsg", "iceu-2020"}


def manage(action, subject, **given):
    return lambda house: action(subject(house), by=house.manager, **given)


def trade(action, code="A", **given):
    return lambda house: action(house.party(code), by=house.traders[code], **given)


def auction(house):
    return house.auction


def firm(house):
    return house.party("A")


def customer(house):
    return house.party("X")


def row(model, **fields):
    """A request or a decision to act on. It need not be stored, because the precondition comes first."""
    return lambda house: model(**{name: of(house) if callable(of) else of for name, of in fields.items()})


lot = House.lot
NO = {"granted": False, "reason": "Why"}
WHEN = clock.host_now() + timedelta(days=9)
# Each action: the stages and rulebooks that allow it, and a call of it.
ACTIONS = {
    "add_lot": ({DRAFT}, ANY, manage(lots.add_lot, auction)),
    "remove_lot": ({DRAFT}, ANY, manage(lots.remove_lot, lot)),
    "announce": ({DRAFT}, ANY, manage(lifecycle.announce, auction)),
    "choose_options": (BEFORE_OPENING, ANY, manage(choose_options, auction, options=[])),
    "times": (BEFORE_OPENING, ANY, manage(lots.set_times, auction, opens_at=WHEN, closes_at=WHEN)),
    "change_lot": (BEFORE_OPENING, ANY, manage(lots.change_lot, lot, name="New")),
    "add_contracts": (
        {ANNOUNCED},
        ANY,
        lambda h: withdrawals.add_contracts(
            h.lot(), Position.objects.all(), by=h.manager, **console_client.REASONS
        ),
    ),
    "withdraw_contracts": (
        BIDDING,
        ANY,
        manage(withdrawals.withdraw_contracts, lot, quantities={}, **console_client.REASONS),
    ),
    "withdraw_lot": (RUNNING, ANY, manage(withdrawals.withdraw_lot, lot, **console_client.REASONS)),
    "delay_trade_date": (
        RUNNING - {ANNOUNCED},
        ANY,
        manage(lots.delay_trade_date, lot, trade_date=WHEN.date(), **console_client.REASONS),
    ),
    "postpone": (
        BIDDING,
        ANY,
        manage(lifecycle.postpone_close, auction, until=WHEN, **console_client.REASONS),
    ),
    # No stage here has a held close.
    "reopen": (set(), ANY, manage(holds.propose_reopening, auction, until=WHEN, reason="Why")),
    "go_ahead": (set(), ANY, manage(holds.propose_going_ahead, auction, reason="Why")),
    "answer_hold": (
        set(),
        ANY,
        manage(holds.answer_proposal, row(HoldProposal, hold=row(Hold, auction=auction)), **NO),
    ),
    "abandon": (RUNNING | {DRAFT}, ANY, manage(lifecycle.abandon, auction, **console_client.REASONS)),
    "remind": ({OPEN}, ANY, manage(lifecycle.remind_now, auction)),
    "send_message": (RUNNING | {RELEASED}, ANY, manage(send_message, auction, text="Hello")),
    "ask_committee": (RUNNING | {DRAFT}, ANY, manage(ask_committee, auction, topic="lots", question="Well?")),
    "set_terms": (BEFORE_CLOSE, ANY, manage(terms.set_terms, firm, lots=[], reason="Why")),
    "invite_customer": (BEFORE_CLOSE, ANY, manage(customers.invite_customer, auction, firm=None)),
    "record_deposit": (BEFORE_CLOSE, ICC, manage(customers.record_deposit, customer, reference="1")),
    "call_margin": (BIDDING, NOT_ICC, manage(margin_calls.call_margin, firm, amount=M, reason="Why")),
    "lift_margin_call": (RUNNING, NOT_ICC, manage(margin_calls.lift_margin_call, firm, reason="Why")),
    "find_breach": (RUNNING, NOT_ICC, lambda h: h.decide("breach", "A")),
    "invalidate_unseen": (BIDDING, {"icsg"}, lambda h: h.decide("unseen", "A")),
    "invalidate a bid": ({CLOSED}, ANY - {"icsg"}, lambda h: h.decide("invalidated", "A-1")),
    "exclude a bid": ({CLOSED}, ANY, lambda h: h.decide("excluded", "A-1")),
    "fill in part": ({CLOSED}, ANY, lambda h: h.decide("fill", "1", "50")),
    "fail a lot": ({CLOSED}, ANY, lambda h: h.decide("fail")),
    "pass the limits": ({CLOSED}, NOT_ICC, lambda h: h.decide("outside_limits")),
    "propose a result": ({CLOSED}, ANY, manage(desk_actions.propose, auction)),
    "propose a what-if": ({CLOSED}, ANY, manage(desk_actions.propose_choices, auction, choices=[])),
    "ask to be excused": ({ANNOUNCED}, ANY, trade(terms.ask_excusal, lot=None, ground="law", reason="Why")),
    "offer a transfer": ({ANNOUNCED}, ANY, trade(terms.offer_transfer, taker=None)),
    "accept the agreement": (BEFORE_CLOSE, ANY, trade(customers.accept_agreement, "X")),
    "confirm clearing": (
        BEFORE_CLOSE,
        ANY,
        lambda h: customers.confirm_clearing(customer(h), by=h.traders["A"]),
    ),
    "report a mistake": ({CLOSED}, ANY, trade(mistakes.report_mistake, bid_number=1, explanation="A slip")),
    "answer a mistake": (
        {CLOSED},
        ANY,
        manage(mistakes.answer_mistake, row(Mistake, submission=row(Submission, party=firm)), **NO),
    ),
    "answer an excusal": (
        BEFORE_CLOSE | {DUE},
        ANY,
        manage(terms.answer_excusal, row(ExcusalRequest, party=firm, lot=lot), **NO),
    ),
    "answer a transfer": (
        {ANNOUNCED},
        ANY,
        lambda h: terms.answer_transfer(
            Transfer(giver=h.party("B"), taker=firm(h)), by=h.traders["A"], granted=True
        ),
    ),
    "advise": (
        RUNNING | {DRAFT},
        ANY,
        lambda h: give_advice(Consultation(auction=h.auction), by=h.committee, stance="agree", text=""),
    ),
    "enter_for_firm": (
        RUNNING - {ANNOUNCED},
        ANY,
        manage(manual_entries.enter_for_firm, firm, bids=[], received_at=WHEN, channel="Phone"),
    ),
    "answer an entry": (
        RUNNING - {ANNOUNCED},
        ANY,
        manage(manual_entries.answer_entry, row(ManualEntry, party=firm), **NO),
    ),
    "undo a fill": (
        {CLOSED},
        ANY,
        manage(decisions.undo, row(Decision, auction=auction, kind="fill"), reason="Why"),
    ),
    "adopt a what-if": ({CLOSED}, ANY, manage(decisions.adopt_choices, auction, choices=[], reason="Why")),
    "save a scenario": ({CLOSED}, ANY, manage(save_scenario, auction, choices=[], name="One")),
    "remove a scenario": ({CLOSED}, ANY, manage(remove_scenario, row(Scenario, auction=auction))),
    "build lots": ({DRAFT}, ANY, manage(lot_builder.build_lots, auction)),
    "review look-alike rows": ({DRAFT}, ANY, manage(lookalikes.review_lookalikes, lot, shown="")),
    "slice a lot": ({DRAFT}, ANY, manage(lot_builder.slice_lot, lot, parts=2)),
    "make an excused lot": (
        {DRAFT},
        ANY,
        manage(lot_builder.make_excused_lot, auction, positions=None, members=[], reason="Why"),
    ),
    "confirm margins": ({DRAFT}, ANY, manage(lot_builder.confirm_values, auction, valuations={}, rates={})),
}
# The console's forms among them, with what each address names after the auction.
PAGES = {
    **dict.fromkeys(["add_lot", "announce", "times", "postpone", "abandon", "send_message"], ()),
    **dict.fromkeys(["ask_committee", "invite_customer", "reopen", "go_ahead", "answer_hold"], ()),
    "choose_options": (),
    "remind": (),
    **dict.fromkeys(["change_lot", "withdraw_lot", "delay_trade_date"], (lot,)),
    **dict.fromkeys(["add_contracts", "withdraw_contracts"], (lot,)),
    **dict.fromkeys(["call_margin", "find_breach", "invalidate_unseen", "enter_for_firm"], (firm,)),
    "set_terms": (firm, lot),
    "record_deposit": (customer,),
}


def house_at(rulebook, stage):
    house = House(rulebook).set_times()
    house.invite("X", "A")
    steps = [
        house.announce,
        lambda: house.open().submit("A", bid(1, 100, 0)),
        # The deadline has passed, and the scheduler has not caught up.
        lambda: clock.move_to(house.auction.closes_at),
        house.close,
        house.release
        if stage == RELEASED
        else lambda: lifecycle.abandon(house.auction, by=house.manager, **console_client.REASONS),
    ]
    for step in steps[: STAGES.index(stage)]:
        step()
    return house


@pytest.mark.parametrize(
    ("rulebook", "stage"),
    [*(("icsg", stage) for stage in STAGES), ("icc-2023", OPEN), ("icc-2023", CLOSED), ("iceu-2020", OPEN)],
)
def test_an_action_out_of_turn_is_not_offered_and_is_refused_with_the_reason(rulebook, stage):
    house = house_at(rulebook, stage)
    shown = [(name,) for name in ("auction", "lots", "parties", "committee", "sent_notices")]
    shown += [("lot", lot(house)), ("party", firm(house))]
    pages = [get_page(house.manager, name, house.auction, *rows) for name, *rows in shown]
    client, links, before = pages[0].client, " ".join(page.text for page in pages), database_snapshot()
    for name, (stages, rulebooks, call) in ACTIONS.items():
        is_allowed = stage in stages and rulebook in rulebooks
        if name in PAGES:
            where = url_for(name, house.auction, *(named(house) for named in PAGES[name]))
            assert (f'href="{where}"' in links) == is_allowed, name
        if is_allowed:
            continue
        reasons = REASONS[stage] + ("" if rulebook in rulebooks else "|do not provide for|makes no deposit")
        with pytest.raises(Conflict, match=reasons) as refusal:
            call(house)
        if name in PAGES:
            answer = client.post(where, console_client.REASONS)
            assert (answer.status_code, str(refusal.value) in page_text(answer)) == (409, True), name
    assert database_snapshot() == before
    if stage != OPEN:
        # The refusal of a submission is itself on record.
        with pytest.raises(Conflict, match=REASONS[stage]):
            submissions.submit(firm(house), [bid(1, 50, 0)], by=house.traders["A"])
        assert database_snapshot()[Submission] == before[Submission]


def test_every_action_with_a_precondition_is_tried_here():
    here = Path(__file__)
    gated = [
        function.name
        for path in [*here.parents[2].glob("*/*/actions/*.py"), *here.parents[2].glob("*/*/actions.py")]
        for function in ast.parse(path.read_text(encoding="utf-8")).body
        if isinstance(function, ast.FunctionDef)
        and not function.name.startswith("_")
        and re.search(r"(?s)by: User.*(preconditions\.|PRECONDITIONS)", ast.unparse(function))
    ]
    tried = set(re.findall(r"\w+", here.read_text(encoding="utf-8")))
    assert len(gated) > 30
    assert [name for name in gated if name not in tried] == []
