from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied

from auctions.parties.actions.customers import accept_agreement, confirm_clearing
from dmsite.errors import Conflict, Refused
from members.deposits.actions import deposit_balance
from members.models import Deposit, Firm
from tests.auctions.console_client import REASONS, get_page, page_text_for, submit_ok, submit_refused
from tests.auctions.factories import House, M, bid
from tests.members import factories as register

pytestmark = pytest.mark.django_db


def ledger():
    return [(entry.movement, entry.amount / M) for entry in Deposit.objects.get().entries.all()]


def confirm(house):
    confirm_clearing(house.party("X"), by=house.traders["A"])


def agree(house):
    accept_agreement(house.party("X"), by=house.traders["X"])


def deposit(house, **typed):
    submit_ok(house.manager, "record_deposit", house.auction, house.party("X"), reference="Wire 7", **typed)


@pytest.mark.parametrize("last", [confirm, agree, deposit])
def test_a_customer_sees_nothing_of_the_lots_until_all_three_steps_are_done(last):
    house = House().open()
    house.invite("X", "A")
    for step in {confirm, agree, deposit} - {last}:
        step(house)
    trader, lot = house.traders["X"], house.lot()
    for name, *rows in [
        ("lots",),
        ("lot", lot),
        ("lot_download", lot, "csv"),
        ("specification", 1),
        ("bid_form",),
    ]:
        assert get_page(trader, name, house.auction, *rows).status_code == 403
    assert "Lot 1" not in page_text_for(trader, "auction", house.auction)
    assert [notice.kind for notice in house.party("X").notices.all()] == ["invitation"]
    with pytest.raises(Conflict, match="not been admitted"):
        house.submit("X", bid(1, 1, 0))
    last(house)
    assert "LONG-1" in page_text_for(trader, "lot", house.auction, lot)
    assert house.notices("X", "circular")
    # It was admitted after the opening.
    assert "Lot 1: none" in house.notices("X", "requirement")[0].body
    assert "no minimum bid requirement on lot 1" in house.notices("X", "waiver")[0].body


def test_an_invitation_made_in_the_draft_goes_out_with_the_announcement():
    house = House()
    submit_ok(
        house.manager, "invite_customer", house.auction, firm=register.customer("X", house.firms["A"]).pk
    )
    assert not house.notices("X", "invitation")
    assert "USD 10,000,000.00" in house.announce().notices("X", "invitation")[0].body
    assert "Confirm that you will clear for Fund X" in page_text_for(house.traders["A"], "home")
    with pytest.raises(PermissionDenied):
        confirm_clearing(house.party("X"), by=house.traders["B"])


def test_the_defaulters_customer_has_nobody_to_clear_for_it():
    house = House()
    orphan = register.customer("X", house.default.defaulter)
    assert "is not in this auction" in submit_refused(
        house.manager, "invite_customer", house.auction, firm=orphan.pk
    )


def test_outside_icc_there_is_no_deposit_and_no_requirement():
    house = House("icsg").admit("X", "A").announce()
    assert house.party("X").is_admitted
    assert "X" not in house.requirements()
    assert "makes no deposit" in submit_refused(
        house.manager, "record_deposit", house.auction, house.party("X"), reference="1"
    )


def test_the_ledger_balances_through_a_charge_two_statements_and_the_return():
    # X never bids, so its deposit takes what passes the first 30m: 22m + 12m − 30m.
    house = House(other_losses=22 * M).admit("X", "A").open()
    assert "already been recorded" in submit_refused(
        house.manager, "record_deposit", house.auction, house.party("X"), reference="2"
    )
    house.usual_bids().close().release()
    house.add_cost(9 * M).state()
    house.add_cost(-10 * M).state()
    house.conclude()
    assert ledger() == [("received", 10), ("applied", -4), ("applied", -6), ("restored", 7), ("returned", -7)]
    assert "USD 7,000,000.00 of your deposit is returned" in house.notices("X", "deposit")[0].body


def test_a_customer_that_paid_and_was_never_admitted_risks_nothing():
    house = House(other_losses=200 * M).open()
    house.invite("X", "A")
    deposit(house)
    assert "X" not in house.usual_bids().close().release()["charges"]
    house.conclude(accept_uncovered=True)
    assert ledger() == [("received", 10), ("returned", -10)]
    assert house.notices("X", "deposit")


@pytest.mark.parametrize("change", ["customer leaves", "member leaves", "another member"])
def test_a_customer_that_drops_out_of_a_draft_gets_its_deposit_back(change):
    house = House().admit("X", "A")
    if change == "another member":
        house.register("X", clearing_member=house.firms["B"])
    else:
        house.register("X" if change == "customer leaves" else "A", is_active=False)
    assert "X" not in house.announce().requirements()
    assert deposit_balance(Deposit.objects.get()) == 0


def test_in_another_currency_the_house_says_what_the_deposit_is_worth():
    house = House()
    house.default.currency = "EUR"
    house.default.save()
    Firm.objects.update(currency="EUR")
    house.invite("X", "A")
    assert "required" in submit_refused(
        house.manager, "record_deposit", house.auction, house.party("X"), reference="1"
    )
    deposit(house, value="9,200,000")
    assert (Deposit.objects.get().currency, ledger()) == ("EUR", [("received", Decimal("9.2"))])


def test_a_customer_on_its_way_in_hears_of_an_abandonment():
    house = House().announce()
    house.invite("X", "A")
    submit_ok(house.manager, "abandon", house.auction, **REASONS)
    assert house.notices("X", "abandoned")


def test_under_iceu_a_sponsored_principal_bids_through_its_sponsor_or_for_itself():
    house = House("iceu-original", members="AB").admit("X", "B").open()
    house.submit("A", bid(1, 50, 0, account="sponsored", customer="Pension"))
    house.submit("X", bid(1, 50, 0, account="sponsored"))
    # Only what a member submits itself counts for it.
    assert house.close().release()["non_bidders"] == ["B"]
    booked = {(award.booked_to.code, award.account, award.customer) for award in house.lot().awards.all()}
    assert booked == {("A", "sponsored", "Pension"), ("B", "sponsored", "Fund X")}


def test_elsewhere_there_are_no_sponsored_accounts():
    with pytest.raises(Refused, match="cannot bid for a sponsored account"):
        House("icsg").open().submit("A", bid(1, 50, 0, account="sponsored", customer="Pension"))
