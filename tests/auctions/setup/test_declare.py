from decimal import Decimal

import pytest
from django.test import Client

from auctions.models import Default
from auctions.parties.actions.terms import answer_transfer, offer_transfer
from auctions.setup.actions.defaults import declare_default
from dmsite.errors import Conflict
from members.models import Role
from tests.auctions.console_client import page_text_for, submit_form, submit_ok, submit_refused
from tests.auctions.factories import House, M, bid
from tests.members import factories as register
from tests.members.helpers import audit_details, is_signed_in, page_text
from waterfall.results.actions.release import release

pytestmark = pytest.mark.django_db


def test_a_declaration_records_the_resources_and_locks_the_defaulters_people_out():
    manager, failed = register.person(), register.member("F")
    session = register.sign_in(Client(), register.person(Role.TRADER, failed))
    assert is_signed_in(session)
    amounts = {"defaulter_margin": "20,000,000.50", "other_losses": "-1,000,000"}
    submit_ok(manager, "declare", defaulter=failed.pk, rulebook="icsg", **amounts)
    default = Default.objects.get()
    assert (default.rulebook_id, default.defaulter_margin) == ("icsg", Decimal("20000000.50"))
    assert default.costs.get().amount == -M
    assert not is_signed_in(session)
    assert audit_details("default.declared")[0]["defaulter"] == "F"
    assert "enter the defaulter's positions" in page_text_for(manager, "default", default)
    assert "valid choice" in submit_refused(manager, "declare", defaulter=failed.pk, rulebook="icsg")


@pytest.mark.parametrize(
    ("typed", "error"),
    [
        ({"specific_wwr": "on"}, "has no specific wrong-way-risk participants"),
        ({"house_fund": "-1"}, "cannot be negative"),
        ({"house_fund": "0.001"}, "at most 2 decimals"),
    ],
)
def test_a_invalid_declaration_leaves_the_member_in_good_standing(typed, error):
    failed = register.member("F")
    assert error in submit_refused(
        register.person(), "declare", defaulter=failed.pk, rulebook="icsg", **typed
    )
    failed.refresh_from_db()
    assert failed.status == "active"


def test_only_a_manager_declares():
    answer = submit_form(
        register.person(Role.COMMITTEE), "declare", defaulter=register.member("F").pk, rulebook="icsg"
    )
    assert answer.status_code == 403


def test_a_member_that_fails_during_anothers_auction_wins_nothing_and_nor_does_its_customer():
    house = House(members="ABCD").admit("X", "D").open().usual_bids()
    house.submit("D", bid(1, 50, 0))
    house.submit("X", bid(1, 50, 0))
    proposal = house.close().propose()
    declare_default(by=house.manager, defaulter=house.firms["D"], rulebook="icc-2023")
    with pytest.raises(Conflict, match="void"):
        release(proposal, by=house.approver)
    result = house.release()
    assert (result["lots"]["1"]["price"], result["non_bidders"]) == ("-12000000.00", [])
    assert "Bank D is in default" in house.notices("X", "terms")[0].body


def test_an_affiliate_that_relied_on_a_failed_member_takes_its_requirement_back():
    house = (
        House(members="ABCD").register("C", affiliate_group="G").register("D", affiliate_group="G").announce()
    )
    offer = offer_transfer(house.party("C"), by=house.traders["C"], taker=house.party("D"))
    answer_transfer(offer, by=house.traders["D"], granted=True)
    declare_default(by=house.manager, defaulter=house.firms["D"], rulebook="icc-2023")
    assert house.requirements() == {"A": 25, "B": 25, "C": 25}


def test_the_audit_log_calls_a_default_and_its_auction_by_name_and_finds_them_so(db):
    house = House()
    page = page_text(
        register.sign_in(Client(), house.auditor).get("/audit/", {"subject": "failed bank, auction 1"})
    )
    assert "Auction drafted Failed Bank, auction 1" in page
    assert "Default declared Default of Failed Bank" not in page
    assert "Default declared Default of Failed Bank" in page_text_for(house.auditor, "audit_log")


@pytest.mark.parametrize(("typed", "fund"), [("", 20 * M), ("0", 0), ("7,000,000", 7 * M)])
def test_the_defaulters_fund_is_the_registers_unless_another_is_typed(typed, fund):
    submit_ok(
        register.person(), "declare", defaulter=register.member("F").pk, rulebook="icsg", defaulter_fund=typed
    )
    assert Default.objects.get().defaulter_fund == fund


def test_the_checklist_warns_of_the_defaulters_missing_resources_while_they_can_be_changed():
    house = House(defaulter_margin=None).set_times()
    page = page_text_for(house.manager, "auction", house.auction)
    assert "The defaulter has no margin" in page
    assert "entered as USD 5,000,000.00, and the register has USD 20,000,000.00" in page
    house.open().close().release()
    assert "Done The defaulter's resources" in page_text_for(house.manager, "auction", house.repeat().auction)
