"""Each action, done through its page, wants its reason, goes into the audit log and tells those concerned."""

import json
from datetime import timedelta

import pytest
from django.db.models import Max

from auctions.models import Consultation, ExcusalRequest, Mistake, Notice, Transfer
from auctions.portfolio.actions import positions
from dmsite.models import AuditEntry
from dmsite.records import audit
from tests.auctions.console_client import database_snapshot, get_page, typed_time, url_for
from tests.auctions.factories import NO_COMMITTEE, House, M, bid
from tests.auctions.portal_client import form_fields
from tests.members.helpers import page_text

pytestmark = pytest.mark.django_db
REASON = "The market is thin"
ALL = "A B C"


def act(person, page, *rows, logs, tells, why=False, query="", **typed):
    """`tells` has the firms' codes and the clearing house's roles. With `why`, the page must insist on a reason."""
    client = get_page(person, "home").client
    where = f"{url_for(page, *rows)}?{query}"
    entries = form_fields(client.get(where)) | {"not_practicable": NO_COMMITTEE} | typed
    if why:
        before = database_snapshot()
        assert client.post(where, entries | {"reason": " "}).status_code == 422
        assert database_snapshot() == before
        entries["reason"] = REASON
    head, last_notice = audit.current_head(), Notice.objects.aggregate(pk=Max("pk", default=0))["pk"]
    answer = client.post(where, entries)
    assert answer.status_code == 302, page_text(answer)
    entry = AuditEntry.objects.get(number__gt=head.number, action=logs)
    assert entry.actor == str(person)
    assert not why or json.loads(entry.details)["reason"] == REASON
    sent = Notice.objects.filter(pk__gt=last_notice)
    assert {notice.role or notice.party.code for notice in sent} == set(tells.split())
    return sent


def test_before_the_opening():
    house = (
        House(lot_count=2).set_times().register("A", affiliate_group="G").register("B", affiliate_group="G")
    )
    manager, auction, traders = house.manager, house.auction, house.traders
    question = {"topic": "lots", "question": "Are two lots right?"}
    act(manager, "ask_committee", auction, **question, logs="committee.asked", tells="committee")
    asked = Consultation.objects.get()
    act(house.committee, "advise", auction, asked, stance="agree", logs="committee.advised", tells="")
    act(manager, "announce", auction, logs="auction.announced", tells=ALL)

    lot, later = house.lot(), typed_time(auction.closes_at + timedelta(hours=1))
    act(manager, "times", auction, closes_at=later, why=True, logs="auction.timed", tells=ALL)
    act(manager, "change_lot", auction, lot, min_size="5", why=True, logs="lot.changed", tells=ALL)
    positions.add_position(house.default, by=manager, contract="HEDGE", quantity=5, currency="USD")
    act(manager, "add_contracts", auction, lot, query="take=all", why=True, logs="contracts.added", tells=ALL)
    act(manager, "send_message", auction, text="Good morning", logs="message.sent", tells=ALL)

    for answer, logs in (("refuse", "excusal.refused"), ("grant", "excusal.granted")):
        plea = {"lot": lot.pk, "ground": "law"}
        act(traders["C"], "ask_excusal", auction, **plea, why=True, logs="excusal.asked", tells="manager")
        request = ExcusalRequest.objects.last()
        act(manager, "answer_excusal", auction, request, answer=answer, why=True, logs=logs, tells="C")
    barred = (auction, house.party("C"), house.lot("2"))
    act(manager, "set_terms", *barred, barred="on", why=True, logs="terms.set", tells="C")

    act(
        traders["A"], "offer_transfer", auction, taker=house.party("B").pk, logs="transfer.offered", tells="B"
    )
    offer = Transfer.objects.get()
    act(traders["B"], "answer_transfer", auction, offer, granted="yes", logs="transfer.granted", tells="A B")


def test_a_direct_customers_way_in():
    house = House().announce()
    manager, auction, firm = house.manager, house.auction, house.customer("X", "A")
    act(manager, "invite_customer", auction, firm=firm.pk, logs="customer.invited", tells="A X")
    customer = house.party("X")
    act(house.traders["A"], "confirm_clearing", auction, customer, logs="customer.confirmed", tells="")
    act(house.traders["X"], "accept_agreement", auction, accepted="on", logs="customer.agreed", tells="")
    sent = act(
        manager, "record_deposit", auction, customer, reference="1", logs="customer.deposited", tells="X"
    )
    assert {notice.kind for notice in sent} == {"circular", "requirement"}


def test_while_bidding_is_open():
    house = House("icsg", lot_count=2).open().usual_bids()
    manager, auction, firm, lot = house.manager, house.auction, house.party("C"), house.lot()
    until = auction.closes_at + timedelta(minutes=30)
    act(manager, "postpone", auction, until=typed_time(until), why=True, logs="close.postponed", tells=ALL)
    day = {"trade_date": (until + timedelta(days=3)).date()}
    act(manager, "delay_trade_date", auction, lot, **day, why=True, logs="trade_date.delayed", tells=ALL)
    act(manager, "call_margin", auction, firm, amount=M, why=True, logs="margin.called", tells="C")
    act(manager, "lift_margin_call", auction, firm, why=True, logs="margin.call_lifted", tells="C")
    for ruling in ("invalidate_unseen", "find_breach"):
        act(manager, ruling, auction, firm, why=True, logs="decision.taken", tells="C")
        decision = auction.decisions.last()
        act(manager, "undo_decision", auction, decision, why=True, logs="decision.undone", tells="C")
    ticked = {"query": f"tick={lot.positions.first().pk}"}
    act(
        manager, "withdraw_contracts", auction, lot, **ticked, why=True, logs="contracts.withdrawn", tells=ALL
    )
    act(manager, "withdraw_lot", auction, lot, why=True, logs="lot.withdrawn", tells=ALL)
    act(manager, "abandon", auction, why=True, logs="auction.abandoned", tells=ALL)


def test_from_the_close_to_the_conclusion():
    house = House().open().usual_bids()
    house.submit("C", bid(1, 50, -30 * M), bid(1, 10, 9 * M))
    manager, auction = house.close().manager, house.auction
    slip = {"bid_number": 2, "explanation": "The wrong sign"}
    act(house.traders["C"], "report_mistake", auction, **slip, logs="mistake.reported", tells="manager")
    report = (auction, Mistake.objects.get())
    act(manager, "answer_mistake", *report, answer="withdraw", why=True, logs="mistake.withdrawn", tells="C")
    act(manager, "propose", auction, logs="result.proposed", tells="manager")
    act(
        house.approver,
        "send_back",
        auction,
        auction.proposals.last(),
        why=True,
        logs="proposal.sent_back",
        tells="",
    )

    everyone = f"{ALL} committee"
    sent = act(house.approver, "release", auction, house.propose(), logs="result.released", tells=everyone)
    assert "Lot 1: sold in full, and the winners have been notified." in sent.get(party__code="C").body

    cost = {"description": "Fees", "amount": M, "direction": "cost"}
    act(manager, "add_cost", house.default, **cost, logs="default.cost_added", tells="")
    act(manager, "restate", auction, logs="statement.proposed", tells="manager")
    statement = (house.default, house.default.statements.get())
    act(house.approver, "release_statement", *statement, logs="statement.released", tells="committee")
    act(manager, "conclude", house.default, logs="conclusion.proposed", tells="manager")
    act(house.approver, "approve_conclusion", house.default, logs="default.concluded", tells=ALL)


def test_the_clock_opens_and_closes_bidding_on_the_record():
    house = House().open().close()
    by_system = AuditEntry.objects.filter(actor=audit.SYSTEM, action__startswith="bidding.")
    assert [entry.action for entry in by_system] == ["bidding.opened", "bidding.closed"]
    assert [len(house.notices(code, kind)) for code in "ABC" for kind in ("opened", "closed")] == [1] * 6
