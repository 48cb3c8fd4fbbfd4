"""A firm becomes a non-bidder only if it had a fair chance to bid.

Unless a test says otherwise the lot sells at −50m. The first layers take 30m, which leaves 20m: a third for each of
three senior members, or the whole fund of one non-bidder.
"""

from datetime import timedelta
from decimal import Decimal

import pytest

from auctions.attachments.actions import attach_file
from auctions.bidding.actions import decisions, manual_entries, mistakes
from auctions.models import AuctionState
from auctions.parties.actions import margin_calls, terms
from auctions.setup.actions import lifecycle, lots, withdrawals
from dmsite.db import clock
from dmsite.errors import Refused
from members.models import Role
from members.people.actions import access
from tests.auctions.console_client import REASONS, page_text_for, submit_ok
from tests.auctions.factories import FIRST_LAYERS, House, M, bid, millions_charged
from tests.members import factories as register

pytestmark = pytest.mark.django_db

SECOND, MINUTE, HOUR = timedelta(seconds=1), timedelta(minutes=1), timedelta(hours=1)
THIRDS = {"A fund": Decimal("6.66666667"), "B fund": Decimal("6.66666667"), "C fund": Decimal("6.66666666")}
SHARES = {"A": Decimal("33.3334"), "B": Decimal("33.3333"), "C": Decimal("33.3333")}


def all_bid(house, codes, lot=1, size=50, price=-50 * M):
    for code in codes:
        house.submit(code, bid(lot, size, price))
    return house


def before_close(house, time):
    return house.at(house.auction.closes_at - time)


def use_up_postponement(house, by=HOUR):
    lifecycle.postpone_close(house.auction, by=house.manager, until=house.auction.closes_at + by, **REASONS)
    return house


def withdraw_a_contract(house):
    lot = house.lot()
    withdrawals.withdraw_contracts(lot, {lot.positions.first().pk: 1}, by=house.manager, **REASONS)
    house.auction.refresh_from_db()


def outcome(house):
    """The non-bidders, and what is charged after the first layers."""
    result = house.close().release()
    charged = millions_charged(result)
    assert {name: charged.pop(name) for name in FIRST_LAYERS} == FIRST_LAYERS
    return result["non_bidders"], charged


def ask_excusal(house, code):
    return terms.ask_excusal(
        house.party(code), by=house.traders[code], lot=house.lot(), ground="law", reason="Law"
    )


def transferred(giver="A", taker="B", **options):
    house = (
        House(**options).register(giver, affiliate_group="G").register(taker, affiliate_group="G").announce()
    )
    offer = terms.offer_transfer(house.party(giver), by=house.traders[giver], taker=house.party(taker))
    terms.answer_transfer(offer, by=house.traders[taker], granted=True)
    return house


@pytest.mark.parametrize(
    ("answer", "expected"), [("grant", ([], THIRDS)), ("refuse", (["C"], {"C fund": 20}))]
)
def test_a_timely_request_for_excusal_is_answered_after_the_close_with_the_book_sealed(answer, expected):
    house = House().announce()
    request = ask_excusal(house, "C")
    all_bid(house.open(), "AB").close()
    assert house.auction.state != AuctionState.CLOSED
    with pytest.raises(Refused):
        house.propose()
    assert "asks to be excused" in page_text_for(house.manager, "home")
    submit_ok(house.manager, "answer_excusal", house.auction, request, answer=answer, reason="Checked")
    assert outcome(house) == expected


def test_a_late_withdrawal_of_contracts_moves_the_close():
    house = before_close(all_bid(House().open(), "ABC"), 30 * SECOND)
    planned = house.auction.closes_at
    withdraw_a_contract(house)
    assert house.auction.closes_at == planned + 15 * MINUTE
    (notice,) = house.notices("A", "changed")
    assert f"Close: {clock.format_time(planned + 15 * MINUTE)}" in notice.body
    all_bid(house.at(planned + 14 * MINUTE), "AB")
    assert outcome(house) == (["C"], {"C fund": 20})


def test_a_withdrawal_in_good_time_or_in_a_drill_leaves_the_close():
    for house, left in [(House(), 16 * MINUTE), (House(members="DEF", is_drill=True), 30 * SECOND)]:
        before_close(all_bid(house.open(), house.firms), left)
        planned = house.auction.closes_at
        withdraw_a_contract(house)
        assert house.auction.closes_at == planned
        assert not house.lot().terms.exists()


@pytest.mark.parametrize("postponed", [HOUR, 55 * MINUTE])
def test_where_the_close_cannot_move_far_enough_earlier_bids_count_as_met(postponed):
    house = House(lot_count=2).open()
    latest = house.auction.closes_at + HOUR
    for code in "AB":
        house.submit(code, bid(1, 50, -M), bid(2, 50, -59 * M))
    house.submit("C", bid(2, 50, -59 * M))
    withdraw_a_contract(before_close(use_up_postponement(house, postponed), 30 * SECOND))
    assert house.auction.closes_at == latest
    assert "counts as met" in house.notices("A", "waiver")[0].body
    assert "Counts as met" in page_text_for(house.traders["A"], "auction", house.auction)
    # Lot 1 fails and lot 2 costs 59m. C never bid for lot 1, so its 20m goes first, and A and B share the last 9m.
    assert outcome(house) == (["C"], {"C fund": 20, "A fund": Decimal("4.5"), "B fund": Decimal("4.5")})
    assert house.repeat().announce().requirements() == SHARES


def test_a_firm_that_bids_again_after_a_waiver_is_ranked_by_its_requirement():
    house = all_bid(House().open(), "ABC")
    withdraw_a_contract(before_close(use_up_postponement(house), 30 * SECOND))
    all_bid(house, "AB")
    # Excused, C would be ranked by the average of both, −70m, and be subordinate.
    house.submit("C", bid(1, 50, -50 * M), bid(1, 50, -90 * M))
    assert outcome(house) == ([], THIRDS)


def test_an_attachment_that_is_corrected_late_moves_the_close():
    house = House()
    attach_file(house.lot(), by=house.manager, name="trades.xml", content=b"old")
    withdraw_a_contract(house.open().at(house.auction.opens_at + MINUTE))
    planned = before_close(house, 5 * MINUTE - SECOND).auction.closes_at
    attach_file(house.lot(), by=house.manager, name="trades.xml", content=b"new", reason="Updated")
    house.auction.refresh_from_db()
    assert house.auction.closes_at == planned + 11 * MINUTE


def test_bids_that_waited_to_be_entered_while_the_lot_changed_count_as_met():
    house = House().open()
    received_at = clock.now()
    withdraw_a_contract(house.at(received_at + MINUTE))
    all_bid(house, "AB").close()
    entry = manual_entries.enter_for_firm(
        house.party("C"),
        [bid(1, 50, -50 * M)],
        by=house.manager,
        received_at=received_at,
        channel="Telephone",
    )
    with pytest.raises(Refused, match="entered"):
        house.propose()
    manual_entries.answer_entry(entry, by=house.approver, granted=True)
    assert outcome(house) == ([], THIRDS)


def test_no_result_is_proposed_while_a_mistake_is_unanswered():
    house = all_bid(House().open(), "ABC").close()
    mistakes.report_mistake(house.party("C"), by=house.traders["C"], bid_number=1, explanation="A zero")
    with pytest.raises(Refused, match="mistake"):
        house.propose()


@pytest.mark.parametrize(
    ("before_opening", "expected"),
    [
        # X has a requirement and misses it: its 10m goes first, and the members share the other 10m.
        (61 * MINUTE, (["X"], {"X deposit": 10, "A fund": Decimal("3.33333334")})),
        (59 * MINUTE, ([], THIRDS)),
        (2 * SECOND - 2 * HOUR, ([], THIRDS)),
    ],
)
def test_a_customer_admitted_without_notice_has_no_requirement(before_opening, expected):
    house = House().announce()
    house.invite("X", "A")
    if before_opening < timedelta(0):
        all_bid(house.open(), "ABC")
    house.at(house.auction.opens_at - before_opening).complete_admission("X", "A")
    assert ("X" in house.requirements()) == bool(expected[0])
    if before_opening > timedelta(0):
        all_bid(house.open(), "ABC")
    others = dict.fromkeys(["B fund", "C fund"], Decimal("3.33333333"))
    assert outcome(house) == (expected[0], others | expected[1])


def test_an_affiliate_excused_before_the_opening_gives_the_requirement_back():
    house = transferred()
    terms.answer_excusal(ask_excusal(house, "B"), by=house.manager, granted=True, reason="Illegal")
    assert house.requirements() == {"A": SHARES["A"], "C": SHARES["C"]}
    assert "your own again" in house.notices("A", "transfer")[-1].body
    assert "no longer have to bid for" in house.notices("B", "transfer")[-1].body
    assert outcome(all_bid(house.open(), "AC")) == ([], THIRDS)


@pytest.mark.parametrize("how", ["on request", "after the close", "unasked"])
def test_an_affiliate_excused_after_the_opening_leaves_both_excused(how):
    house = transferred()
    request = how != "unasked" and ask_excusal(house, "B")
    all_bid(house.open(), "C", size=100)
    if how == "after the close":
        house.close()
    if request:
        terms.answer_excusal(request, by=house.manager, granted=True, reason="Illegal")
    else:
        terms.set_terms(house.party("B"), [house.lot()], by=house.manager, excused=True, reason="Illegal")
    assert "you are excused from lot 1" in house.notices("A", "transfer")[-1].body
    assert "no longer have to bid for" in house.notices("B", "transfer")[-1].body
    assert outcome(house) == ([], THIRDS)


def test_a_transfer_that_lapses_in_a_second_auction_gives_back_the_members_own_requirement():
    house = transferred().open()
    house.submit("B", bid(1, 70, -M))
    house.submit("C", bid(1, 40, -M))
    house.close().decide("fail")
    house.release()
    assert house.repeat().announce().requirements() == {"B": Decimal("66.6667"), "C": SHARES["C"]}
    terms.set_terms(house.party("B"), [house.lot()], by=house.manager, barred=True, reason="Unfit")
    assert house.requirements() == {"A": SHARES["A"], "C": SHARES["C"]}
    assert outcome(all_bid(house.open(), "C", size=100)) == (["A"], {"A fund": 20})


def test_a_bar_lifted_without_notice_leaves_no_requirement():
    house = House().announce()
    terms.set_terms(house.party("C"), [house.lot()], by=house.manager, barred=True, reason="Unfit")
    house.at(house.auction.opens_at - MINUTE)
    terms.set_terms(house.party("C"), [house.lot()], by=house.manager, reason="Fit after all")
    assert outcome(all_bid(house.open(), "AB")) == ([], THIRDS)


def test_times_brought_forward_need_the_notice_afresh_and_leave_the_least_time():
    house = House().announce()
    opens_at, closes_at = house.auction.window
    house.at(opens_at - 30 * MINUTE)
    for times in [(opens_at - 29 * MINUTE, closes_at), (opens_at, closes_at - HOUR)]:
        with pytest.raises(Refused, match="60 minutes' notice"):
            lots.set_times(house.auction, by=house.manager, opens_at=times[0], closes_at=times[1], **REASONS)
    with pytest.raises(Refused, match="at least 15 minutes to bid"):
        lots.set_times(
            house.auction, by=house.manager, opens_at=closes_at - MINUTE, closes_at=closes_at, **REASONS
        )


def test_an_auction_is_not_announced_with_less_than_the_least_time_to_bid():
    house = House("icsg").set_times(notice=MINUTE)
    clock.move_to(house.auction.closes_at - 14 * MINUTE)
    with pytest.raises(Refused, match="at least 15 minutes to bid"):
        lifecycle.announce(house.auction, by=house.manager, not_practicable="Nobody")


# Under ICSG the winners, the unranked and the house's 10m share one step: 20m over 70m, or 2/7 of each.
SEVENTHS = {
    "A fund": Decimal("5.71428572"),
    "B fund": Decimal("5.71428571"),
    "C fund": Decimal("5.71428571"),
    "house fund": Decimal("2.85714286"),
}


@pytest.mark.parametrize(
    ("left", "expected"), [(61 * MINUTE, (["C"], {"C fund": 20})), (59 * MINUTE, ([], SEVENTHS))]
)
def test_a_late_margin_call_makes_no_non_bidder(left, expected):
    house = before_close(all_bid(House("icsg").open(), "ABC"), left)
    margin_calls.call_margin(house.party("C"), by=house.manager, amount=Decimal(M), reason="Thin")
    assert outcome(house) == expected


@pytest.mark.parametrize(
    ("left", "expected"), [(16 * MINUTE, (["C"], {"C fund": 20})), (MINUTE, ([], SEVENTHS))]
)
def test_a_member_that_relied_on_its_customers_bids_is_not_caught_by_a_late_bar(left, expected):
    house = before_close(all_bid(House("icsg").admit("X", "C").open(), "ABX"), left)
    terms.set_terms(house.party("X"), [house.lot()], by=house.manager, barred=True, reason="Unfit")
    assert outcome(house) == expected


def test_a_firm_told_late_that_its_bids_would_count_is_no_non_bidder():
    house = all_bid(House("icsg").open(), "AB")
    ruling = house.decide("unseen", "C")
    before_close(house, MINUTE)
    decisions.undo(ruling, by=house.manager, reason="The wrong firm")
    assert outcome(house) == ([], SEVENTHS)


def _remove(house):
    access.remove(house.traders["C"], by=house.manager, reason="A slip")


def _demote(house):
    access.approve(
        access.change_role(house.traders["C"], by=house.manager, role=Role.VIEWER).change, by=house.approver
    )


def _remove_one_of_two(house):
    register.person(Role.TRADER, house.firms["C"])
    _remove(house)


def _never_approve(house):
    type(house.traders["C"]).objects.filter(firm=house.firms["C"]).update(role=Role.VIEWER)
    return access.invite(
        by=house.manager, email="new@c.example", name="New", role=Role.TRADER, firm=house.firms["C"]
    )


def _approve_late(house):
    change = _never_approve(house).change
    before_close(house, MINUTE)
    access.approve(change, by=house.approver)


def _approve_in_time(house):
    access.approve(_never_approve(house).change, by=house.approver)


@pytest.mark.parametrize(
    "act", [_remove, _demote, _never_approve, _approve_late, _remove_one_of_two, _approve_in_time]
)
def test_a_firm_that_the_clearing_house_left_without_a_trader_is_no_non_bidder(act):
    house = all_bid(House().open(), "AB")
    act(house)
    had_a_chance = act in (_remove_one_of_two, _approve_in_time)
    assert outcome(house) == ((["C"], {"C fund": 20}) if had_a_chance else ([], THIRDS))
