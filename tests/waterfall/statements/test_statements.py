from dataclasses import replace
from decimal import Decimal

import pytest
from django.test import Client

from dmsite.errors import Conflict, Refused
from members.deposits.actions import deposit_balance
from tests.auctions.console_client import (
    get_page,
    page_text_for,
    press_button,
    submit_ok,
    submit_refused,
    url_for,
)
from tests.auctions.factories import FIRST_LAYERS, House, M, bid
from tests.auctions.portal_client import form_fields
from tests.members.factories import sign_in
from tests.members.helpers import page_text
from tests.waterfall.statements.helpers import (
    charges,
    declare,
    notice_texts,
    propose_on_page,
    record,
    release_on_page,
    released_house,
    sold_directly,
)
from waterfall.ledger import store
from waterfall.ledger.standing import default_standing
from waterfall.rules import replay
from waterfall.rules.ledger.events import Movement, Resource
from waterfall.statements.actions import propose_statement, release_statement
from waterfall.statements.queries import draft_statement

pytestmark = pytest.mark.django_db


def replayed(house):
    return replay(get_page(house.auditor, "whole_ledger_download", "USD").json())


def test_a_dividend_goes_back_to_the_members_and_not_to_the_defaulters_margin():
    house = released_house()
    record(house, -12)
    assert "Costs and gains of USD −12,000,000.00 are not charged yet" in page_text_for(
        house.manager, "default", house.default
    )
    statement = propose_on_page(house)
    review = page_text_for(house.approver, "release_statement", house.default, statement)
    assert "Loss USD 40,000,000.00 it was USD 52,000,000.00" in review
    assert "Bank C Guaranty fund −10,000,000.00 10,000,000.00" in review
    assert "USD 12,000,000.00 goes back" in review
    assert charges(house.default)["C fund"] == 20

    submit_ok(house.approver, "release_statement", house.default, statement)
    # The senior bidders were charged last, so their 2m goes back first. C gets the other 10m.
    assert charges(house.default) == FIRST_LAYERS | {"C fund": 10}
    assert default_standing(house.default).surplus == 0
    assert "USD 1,000,000.00 is returned to your guaranty fund" in notice_texts(house, "A", "statement")[0]
    assert "Statement 1" in page_text_for(house.manager, "default", house.default)
    assert "already been released" in submit_refused(
        house.approver, "release_statement", house.default, statement
    )


def test_a_recovery_after_the_conclusion_is_returned_and_a_cost_is_refused():
    house = released_house().conclude()
    house.pay("C", 20 * M)
    cost = {"description": "Late", "amount": "7,000,000"}
    assert "concluded" in submit_refused(house.manager, "add_cost", house.default, **cost, direction="cost")
    assert "nothing else to charge or return" in page_text_for(
        house.manager, "propose_statement", house.default
    )
    submit_ok(house.manager, "add_cost", house.default, **cost, direction="gain")
    release_on_page(house)
    # 1m each to A and B, and 5m to C, in cash as it has replenished its fund.
    assert charges(house.default) == FIRST_LAYERS | {"C fund": 15}
    assert "USD 5,000,000.00 is repaid in cash" in notice_texts(house, "C", "statement")[0]
    assert Decimal(replayed(house)["paid_out"]["C"]["fund"]) == 5 * M


def test_a_recovery_after_the_conclusion_draws_nothing_that_has_become_available_since():
    house = released_house()
    other = declare(house, "B", defaulter_fund=Decimal(0))
    record(house, 100, default=other)
    release_on_page(house, other)
    # What the first default left: A's 19m, the clearing house's fund of 10m, and A's and C's assessments.
    assert default_standing(other).uncovered == 31 * M
    house.conclude(other, accept_uncovered=True)
    house.pay("C", 20 * M)
    record(house, -6, default=other)
    release_on_page(house, other)
    standing = default_standing(other)
    assert (standing.charged, standing.uncovered, standing.is_unsettled) == (69 * M, 25 * M, False)
    assert Decimal(replayed(house)["defaults"][f"D{other.pk}"]["uncovered"]) == 25 * M


def test_a_direct_sale_is_charged_with_no_auction():
    house = sold_directly(70)
    assert "Propose a statement" in submit_refused(house.manager, "conclude", house.default)
    assert "it uses the plain one" in page_text_for(house.manager, "propose_statement", house.default)
    release_on_page(house)
    # 40m is left for three equal funds, and the odd cent falls on the first id.
    third = Decimal("13.33333333")
    expected = {"A fund": third + Decimal("0.00000001"), "B fund": third, "C fund": third}
    assert charges(house.default) == FIRST_LAYERS | expected
    house.conclude()
    assert notice_texts(house, "B", "concluded")


def test_a_cost_goes_by_the_order_of_the_auction_that_it_concerns():
    house = released_house(22)
    first = house.auction
    house.draft().open()
    for code, price in {"C": -10, "B": -12, "A": -30}.items():
        house.submit(code, bid(1, 50, price * M))
    house.close().release()
    assert charges(house.default) == FIRST_LAYERS | {"C fund": 4, "A fund": 12}
    record(house, 3, "Broker", concerns=first)
    record(house, 2, "Lawyers")
    assert "concerns auction 1" in page_text_for(house.manager, "propose_statement", house.default)
    release_on_page(house)
    assert charges(house.default) == FIRST_LAYERS | {"C fund": 4, "A fund": 14}

    submit_ok(house.manager, "restate", first)
    submit_ok(house.approver, "release_statement", house.default, house.default.statements.last())
    assert charges(house.default) == FIRST_LAYERS | {"C fund": 7, "A fund": 14}
    assert "No cost or gain has come in for auction 1" in submit_refused(house.manager, "restate", first)
    assert Decimal(replayed(house)["changes"][f"D{house.default.pk}-S2"]["C"]["fund"]) == 3 * M


def test_a_release_takes_another_manager_and_a_fresh_sign_in():
    house = released_house()
    record(house, 1)
    statement = propose_on_page(house)
    page = ("release_statement", house.default, statement)
    assert "already proposed" in submit_refused(
        house.approver, "propose_statement", house.default, seen=statement.digest
    )
    assert "Another manager" in submit_refused(house.manager, *page)
    with pytest.raises(Refused, match="Another manager"):
        release_statement(statement, by=house.manager)
    client = sign_in(Client(), house.approver, fresh=False)
    assert "/accounts/confirm/" in client.post(url_for(*page)).url
    submit_ok(house.approver, "send_back_statement", house.default, statement, reason="Wrong invoice")
    assert "Wrong invoice" in page_text_for(house.manager, "statement", house.default, statement)
    assert "sent back" in submit_refused(house.approver, *page)
    assert get_page(house.auditor, "statement", house.default, statement).status_code == 404
    assert charges(house.default)["A fund"] == 1


def test_figures_that_changed_on_screen_are_not_proposed():
    house = released_house()
    record(house, 1)
    page = get_page(house.manager, "propose_statement", house.default)
    record(house, 2)
    answer = page.client.post(page.request["PATH_INFO"], form_fields(page) | {"note": "My note"})
    assert answer.status_code == 409
    assert "The figures have changed" in page_text(answer)
    assert "My note" in answer.text


@pytest.mark.parametrize("change", ["a cost", "a release", "another default", "a member's default"])
def test_a_proposal_is_void_once_its_figures_change(change):
    house = released_house()
    other = declare(house, "C") if change == "another default" else None
    record(house, 4)
    statement = propose_statement(house.default, by=house.manager)
    if change == "a cost":
        record(house, 1)
    elif change == "a release":
        house.draft().open().usual_bids().close().release()
    elif other:
        record(house, 3, default=other)
        release_on_page(house, other)
    else:
        declare(house, "B")
    with pytest.raises(Conflict, match="void"):
        release_statement(statement, by=house.approver)
    assert "it is void" in page_text_for(house.manager, "statement", house.default, statement)


def test_a_statement_voids_an_auctions_proposal_so_that_no_cost_is_charged_twice():
    house = House(other_losses=22 * M).open().usual_bids().close()
    house.propose()
    release_on_page(house)
    house.auction.refresh_from_db()
    assert house.auction.proposed_at is None
    assert house.release()["loss"] == "12000000.00"
    assert charges(house.default) == FIRST_LAYERS | {"C fund": 4}


def test_a_return_to_a_member_in_default_is_offered_as_a_gain_in_its_own_default():
    house = released_house()
    house.pay("C", 20 * M)
    record(house, -5)
    release_on_page(house)  # C is repaid 3m in cash before it fails, which is not its default's.
    own = declare(house, "C")
    assert "Record it as a gain" not in page_text_for(house.manager, "default", own)
    record(house, -10)
    release_on_page(house)
    assert "returned USD 10,000,000.00 to this defaulter's fund" in page_text_for(
        house.manager, "default", own
    )
    assert "Record it as a gain" not in press_button(house.manager, "record_returned_fund", own)
    assert "recorded already" in press_button(house.manager, "record_returned_fund", own)
    assert [cost.amount for cost in own.costs.all()] == [-10 * M]
    assert default_standing(own).surplus == 30 * M


def test_a_deposit_that_is_restored_after_the_conclusion_goes_on_to_its_customer():
    house = House(other_losses=24 * M).admit("X", "A").open().usual_bids()
    house.close().release()
    assert charges(house.default) == FIRST_LAYERS | {"X deposit": 6}
    house.conclude()
    record(house, -2)
    release_on_page(house)
    deposit = house.party("X").deposit
    assert [entry.amount / M for entry in deposit.entries.all()] == [10, -6, -4, 2, -2]
    assert deposit_balance(deposit) == 0
    assert "USD 2,000,000.00 is returned to your deposit" in notice_texts(house, "X", "statement")[0]


def post_as_given(house, default, *movements):
    """As a release from before the ledger entered it."""
    event = replace(draft_statement(default).event, id=f"old-{default.pk}", given=movements)
    store.post(default, event, by=house.manager)


def test_a_statement_returns_a_gain_that_old_figures_stranded():
    house = released_house()
    record(house, -12)
    post_as_given(house, house.default)
    assert "The charges are USD 12,000,000.00 above the loss" in page_text_for(
        house.manager, "default", house.default
    )
    assert "Charges need putting right" in page_text_for(house.manager, "whole_ledger")
    assert "need putting right" in submit_refused(house.manager, "conclude", house.default)
    release_on_page(house)
    assert charges(house.default) == FIRST_LAYERS | {"C fund": 10}
    assert "putting right" not in page_text_for(house.manager, "default", house.default)


def test_a_statement_puts_right_a_fund_that_old_figures_charged_twice():
    house = released_house()
    other = declare(house, "B", defaulter_fund=Decimal(0))
    record(house, 8, default=other)
    twice = {Resource("C", "fund"): 8 * M * 100}
    post_as_given(house, other, Movement(kind="draw", order="", step="funds", label="Funds", amounts=twice))
    assert "Bank C, guaranty fund: USD 8,000,000.00 was charged beyond" in page_text_for(
        house.manager, "default", other
    )
    release_on_page(house, other)
    # The first default took all of C's fund and the clearing house's first layer, so only A's fund is left.
    assert charges(other) == {"A fund": 8}
