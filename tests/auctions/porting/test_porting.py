import csv
import io
from datetime import timedelta
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied

from auctions.models import Notice
from auctions.portfolio.actions import positions
from auctions.portfolio.queries.accounts import customer_margins
from auctions.porting import actions
from auctions.setup.actions import withdrawals
from auctions.setup.actions.defaults import add_cost, declare_default
from dmsite.db import clock
from dmsite.errors import Conflict, Refused
from members.models import Role
from tests.auctions.account_factories import ACCOUNTS_CSV, CUSTOMER_SECRETS, AccountsHouse
from tests.auctions.console_client import (
    REASONS,
    get_page,
    page_text_for,
    submit_form,
    submit_ok,
    submit_refused,
    typed_time,
)
from tests.auctions.factories import M, millions_charged
from tests.members import factories as register

pytestmark = pytest.mark.django_db


def subjects(**whose):
    return list(
        Notice.objects.filter(kind="porting", **whose).order_by("pk").values_list("subject", flat=True)
    )


def test_an_accepted_account_leaves_with_its_positions_and_margin_and_the_rest_is_sold():
    house = AccountsHouse().mix()
    manager, default, trader = house.manager, house.default, house.traders["A"]
    deadline = typed_time(clock.now() + timedelta(hours=2))
    submit_ok(manager, "offer_account", default, house.osprey, member=house.firms["A"].pk, deadline=deadline)
    offer = house.osprey.offers.get()
    assert "offered a customer account" in page_text_for(trader, "home")
    page = page_text_for(trader, "porting_offer", offer)
    assert "Account Osprey Margin that comes with it USD 2,000,000.00" in page
    assert ("−400" in page, "NOTE" in page) == (True, False)
    assert get_page(manager, "porting_file", default, offer, "csv").status_code == 404

    submit_ok(trader, "accept_offer", offer)
    assert "has been accepted" in submit_refused(trader, "accept_offer", offer)
    assert "has been accepted" in submit_refused(manager, "withdraw_offer", default, offer, **REASONS)
    assert subjects(role="manager") == ["The offer of a customer account has been accepted"]
    text = get_page(manager, "porting_file", default, offer, "csv").content.decode("utf-8-sig")
    margin, position = csv.DictReader(io.StringIO(text))
    both = {
        "status": "ported",
        "drill": "no",
        "from_member": default.defaulter.code,
        "to_member": "A",
        "account": "Osprey",
    }
    assert margin.items() >= (both | {"record": "margin", "currency": "USD"}).items()
    assert Decimal(margin["amount"]) == 2 * M
    assert (
        position.items()
        >= (both | {"contract": "SOFR", "quantity": "-400", "term: Expiry": "2027-06"}).items()
    )
    assert customer_margins(default) == {house.osprey.code: 0, house.kestrel.code: 50 * M}
    assert house.labels_by_lot() == [["C-KES", "H-1"]]

    submit_ok(manager, "confirm_weights", default, house.lot(), **{"house": "3", house.kestrel.code: "1"})
    # Three quarters of the lot's 12m fall on the house account. Kestrel's own margin pays the rest.
    assert millions_charged(house.confirm().open().usual_bids().close().release()) == {"defaulter margin": 9}
    assert not positions.unassigned_positions(default).exists()


def test_nothing_more_is_booked_to_a_ported_account():
    house = AccountsHouse()
    actions.accept_offer(house.offer(), by=house.traders["A"])
    typed = {"description": "Late fees", "amount": "1,000", "direction": "cost", "account": house.osprey.pk}
    answer = submit_form(house.manager, "add_cost", house.default, **typed)
    assert answer.context["form"].errors == {
        "account": ["Osprey has been ported, with its positions and its margin."]
    }
    assert (answer.status_code, 'value="Late fees"' in answer.text, house.default.costs.count()) == (
        422,
        True,
        0,
    )
    typed = {"contract": "OIL", "quantity": "1", "account": "C-OSP"}
    assert "has been ported" in submit_refused(house.manager, "add_position", house.default, **typed)
    with pytest.raises(Refused, match="has been ported"):
        house.take("contract,quantity,currency,account\nOIL,5,USD,C-OSP\n", further=True)
    with pytest.raises(Conflict, match="has been ported"):
        house.offer("B")
    before = house.everything()
    house.take(ACCOUNTS_CSV)
    assert house.everything() == before


@pytest.mark.parametrize("ending", ["refused", "withdrawn", "lapsed"])
def test_after_an_offer_comes_to_nothing_the_member_sees_no_more_and_another_can_take_it(ending):
    house = AccountsHouse()
    offer, trader = house.offer(), house.traders["A"]
    if ending == "refused":
        submit_ok(trader, "refuse_offer", offer, reason="Too large")
    elif ending == "withdrawn":
        submit_ok(house.manager, "withdraw_offer", house.default, offer, **REASONS)
    else:
        house.at(offer.deadline).at(offer.deadline + timedelta(minutes=1))
    assert [ending in subject for subject in subjects(firm=house.firms["A"])] == [False, True]
    assert ending in submit_refused(trader, "accept_offer", offer)
    seen = [get_page(trader, name, offer).text for name in ("porting_offer", "accept_offer", "refuse_offer")]
    seen += Notice.objects.filter(firm=house.firms["A"]).values_list("body", flat=True)
    assert [secret for secret in (*CUSTOMER_SECRETS, "SOFR") if secret in "".join(seen)] == []
    assert get_page(trader, "porting_offer_download", offer, "csv").status_code == 404
    actions.accept_offer(house.offer("B"), by=house.traders["B"])


def test_the_deadline_holds_although_the_scheduler_is_late():
    house = AccountsHouse()
    offer = house.offer()
    clock.move_to(offer.deadline)
    with pytest.raises(Conflict, match="lapsed"):
        actions.accept_offer(offer, by=house.traders["A"])
    house.offer("B")
    assert list(house.osprey.offers.values_list("status", flat=True)) == ["lapsed", "open"]


def test_only_a_trader_of_that_member_answers_after_its_undertaking():
    house = AccountsHouse()
    offer = house.offer()
    for person in (house.traders["B"], house.viewer("A"), house.manager):
        with pytest.raises(PermissionDenied):
            actions.accept_offer(offer, by=person)
    newcomer = register.person(Role.TRADER, house.firms["A"])
    assert "/undertaking/" in get_page(newcomer, "porting_offer", offer).url
    submit_ok(newcomer, "undertaking", house.default, confidentiality="on")
    submit_ok(newcomer, "accept_offer", offer)


def test_an_offer_needs_a_future_deadline_a_member_that_can_answer_and_every_label_assigned():
    house = AccountsHouse()
    page, later = ("offer_account", house.default, house.osprey), typed_time(clock.now() + timedelta(hours=2))
    for member, deadline, error in (
        (house.firms["A"], "2020-01-01T09:00", "That time has passed"),
        (register.member("EMPTY"), later, "has no trader"),
        (house.default.defaulter, later, "valid choice"),
    ):
        assert error in submit_refused(house.manager, *page, member=member.pk, deadline=deadline)
    house.take("contract,quantity,currency,account\nOIL,5,USD,C-NEW\n", further=True)
    assert "Assign every label" in page_text_for(house.manager, *page)


def test_an_account_on_offer_is_not_offered_twice_announced_or_sold():
    house = AccountsHouse()
    house.offer()
    with pytest.raises(Conflict, match="on offer"):
        house.offer("B")
    held = house.default.positions.filter(account="C-OSP")
    with pytest.raises(Refused, match="on offer"):
        positions.sell_directly(house.default, held, by=house.manager, description="To B", amount=Decimal(1))
    with pytest.raises(Refused, match="on offer"):
        house.mix().announce()


def test_positions_that_are_announced_or_sold_are_not_ported_but_those_that_came_back_are():
    house = AccountsHouse()
    house.build()
    house.confirm().announce()
    with pytest.raises(Conflict, match="announced lot"):
        house.offer()
    withdrawals.withdraw_lot(house.rows("NOTE").get().lot, by=house.manager, **REASONS)
    offer = house.offer(account=house.kestrel)
    actions.accept_offer(offer, by=house.traders["A"])
    assert list(offer.positions.values_list("quantity", flat=True)) == [200]
    house.open().usual_bids().close().decide("fill", house.rows("SOFR").get(account="C-OSP").lot.code, "50")
    house.release()
    with pytest.raises(Conflict, match="have been sold"):
        house.offer()


def test_an_account_with_costs_is_not_ported_until_they_are_reversed():
    house = AccountsHouse()
    cost = {"by": house.manager, "description": "Fees", "account": house.osprey}
    add_cost(house.default, amount=Decimal(5), **cost)
    with pytest.raises(Conflict, match="has costs"):
        house.offer()
    add_cost(house.default, amount=Decimal(-5), **cost)
    house.offer()


def test_a_member_never_accepts_other_quantities_than_it_was_offered():
    house = AccountsHouse()
    offer, trader = house.offer(), house.traders["A"]
    house.take(ACCOUNTS_CSV.replace("3000000", "3100000"))
    assert "have changed" not in page_text_for(trader, "porting_offer", offer)
    house.take(ACCOUNTS_CSV.replace("-400", "-900"))
    assert "have changed since this offer" in submit_refused(trader, "accept_offer", offer)


def test_an_offer_to_a_member_that_defaults_is_withdrawn():
    house = AccountsHouse()
    offer = house.offer()
    declare_default(by=house.manager, defaulter=house.firms["A"], rulebook="icsg")
    with pytest.raises(Conflict, match="no longer a member in good standing"):
        actions.accept_offer(offer, by=house.traders["A"])
    house.at(clock.now())
    assert house.osprey.offers.get().status == "withdrawn"
