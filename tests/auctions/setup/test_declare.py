from decimal import Decimal

import pytest
from django.test import Client

from auctions.models import Declaration, Default, Notice
from auctions.parties.actions.terms import answer_transfer, offer_transfer
from auctions.setup.actions.declarations import approve_declaration
from auctions.setup.actions.defaults import declare_default
from dmsite.db import clock
from dmsite.errors import Conflict
from members.models import Role
from members.resources.actions import set_house_resources
from tests.auctions.console_client import (
    get_page,
    page_text_for,
    submit_form,
    submit_ok,
    submit_refused,
    typed_time,
    url_for,
)
from tests.auctions.factories import House, M, bid
from tests.auctions.portal_client import form_fields
from tests.members import factories as register
from tests.members.helpers import audit_details, is_signed_in, page_text
from waterfall.results.actions.release import release

pytestmark = pytest.mark.django_db


RECORD = {"grounds": "It missed a margin call.", "authorised_by": "The board"}


def propose(manager, defaulter, rulebook="icsg", **typed):
    submit_ok(manager, "declare", defaulter=defaulter.pk, rulebook=rulebook, **RECORD | typed)
    return Declaration.objects.last()


def declare(manager, defaulter, **typed):
    submit_ok(register.person(), "approve_declaration", propose(manager, defaulter, **typed))
    return Default.objects.first()


def test_a_declaration_records_the_resources_and_locks_the_defaulters_people_out():
    manager, failed = register.person(), register.member("F")
    session = register.sign_in(Client(), register.person(Role.TRADER, failed))
    assert is_signed_in(session)
    amounts = {"defaulter_margin": "20,000,000.50", "other_losses": "-1,000,000"}
    declare(manager, failed, **amounts)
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
        ({"grounds": ""}, "required"),
        ({"authorised_by": ""}, "required"),
        ({"regulator_told_at": "2999-01-01T00:00"}, "has not come yet"),
        ({"defaulter_margin": "-1"}, "cannot be negative"),
        ({"defaulter_fund": "0.001"}, "at most 2 decimals"),
    ],
)
def test_a_invalid_declaration_leaves_the_member_in_good_standing(typed, error):
    failed = register.member("F")
    assert error in submit_refused(
        register.person(), "declare", defaulter=failed.pk, rulebook="icsg", **RECORD | typed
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
    declare(register.person(), register.member("F"), defaulter_fund=typed)
    assert Default.objects.get().defaulter_fund == fund


def test_the_checklist_warns_of_the_defaulters_missing_resources_while_they_can_be_changed():
    house = House(defaulter_margin=None).set_times()
    page = page_text_for(house.manager, "auction", house.auction)
    assert "The defaulter has no margin" in page
    assert "entered as USD 5,000,000.00, and the register has USD 20,000,000.00" in page
    house.open().close().release()
    assert "Done The defaulter's resources" in page_text_for(house.manager, "auction", house.repeat().auction)


def test_a_proposal_changes_nothing_and_only_managers_know_of_it():
    manager, failed, other = register.person(), register.member("F"), register.member("A")
    declaration = propose(manager, failed)
    failed.refresh_from_db()
    assert (failed.status, Default.objects.count()) == ("active", 0)
    assert [(notice.role, notice.firm) for notice in Notice.objects.all()] == [("manager", None)]
    assert "Bank F" not in Notice.objects.get().subject
    for page in ("home", "defaults"):
        assert "awaits a second manager" in page_text_for(register.person(), page)
    assert "Bank F" not in page_text_for(register.person(Role.COMMITTEE), "defaults")
    assert "Bank F" not in page_text_for(register.person(Role.TRADER, other), "home")
    assert get_page(register.person(Role.AUDITOR), "declaration", declaration).status_code == 404
    assert "already awaits" in submit_refused(
        manager, "declare", defaulter=failed.pk, rulebook="icsg", **RECORD
    )


def test_another_manager_approves_once_after_a_fresh_sign_in_and_the_members_are_told():
    manager, second = register.person(), register.person()
    failed, other = register.member("F"), register.member("A")
    register.customer("X", other)
    declaration = propose(manager, failed, regulator_told_at="2020-03-02T09:30")
    assert "Another manager must approve" in submit_refused(manager, "approve_declaration", declaration)
    with pytest.raises(Conflict, match="Another manager"):
        approve_declaration(declaration, by=manager)
    fields = form_fields(get_page(second, "approve_declaration", declaration))
    stale = register.sign_in(Client(), second, fresh=False).post(
        url_for("approve_declaration", declaration), fields
    )
    assert ("confirm" in stale.url, Default.objects.count()) == (True, 0)

    submit_ok(second, "approve_declaration", declaration)
    told = Notice.objects.get(kind="declared")
    assert (told.firm, "declared Bank F to be in default" in told.body) == (other, True)
    assert "margin call" not in told.body
    assert (
        audit_details("declaration.approved")[0].items() >= (RECORD | {"proposed_by": manager.name}).items()
    )
    page = page_text_for(manager, "declaration", declaration)
    assert "Grounds It missed a margin call. Authorised by The board Regulator told" in page
    assert ("2 Mar 2020" in page, f"Approved by {second.name}" in page) == (True, True)
    assert "already been approved" in submit_refused(second, "approve_declaration", declaration)


def test_a_declaration_that_is_sent_back_cannot_be_approved_and_can_be_made_again():
    manager, failed = register.person(), register.member("F")
    declaration = propose(manager, failed)
    submit_ok(manager, "send_back_declaration", declaration, reason="It has paid.")
    assert "already been approved or sent back" in submit_refused(
        register.person(), "approve_declaration", declaration
    )
    assert declare(manager, failed).defaulter == failed


def test_the_time_that_the_regulator_was_told_can_follow_once():
    manager = register.person()
    declaration = declare(manager, register.member("F")).declaration
    assert "Regulator told Not yet" in page_text_for(manager, "declaration", declaration)
    submit_ok(manager, "record_regulator", declaration, regulator_told_at=typed_time(clock.now()))
    assert "Not yet" not in page_text_for(manager, "declaration", declaration)
    assert "already on the record" in submit_refused(manager, "record_regulator", declaration)


def test_figures_that_change_during_the_review_are_not_approved_unseen():
    manager, second = register.person(), register.person()
    declaration = propose(manager, register.member("F"))
    page = get_page(second, "approve_declaration", declaration)
    assert "The register has none of the clearing house's own resources" in page_text(page)
    set_house_resources("USD", by=manager, reason="Set", initial=Decimal(5 * M))
    again = page.client.post(page.request["PATH_INFO"], form_fields(page))
    assert (again.status_code, Default.objects.count()) == (409, 0)
    assert "initial contribution 5,000,000.00" in page_text(again)
    assert page.client.post(page.request["PATH_INFO"], form_fields(again)).status_code == 302
    assert Default.objects.get().house_initial == 5 * M


def test_the_defaulters_wrong_way_risk_contribution_is_offered_as_part_of_its_fund():
    manager = register.person()
    declaration = propose(manager, register.member("F", wwr_fund=Decimal(3 * M)))
    page = page_text_for(manager, "declaration", declaration)
    assert "wrong-way-risk contribution of 3,000,000.00, less 0.00 to replenish 23,000,000.00" in page
    assert approve_declaration(declaration, by=register.person()).defaulter_fund == 23 * M


def test_what_the_defaulter_has_to_replenish_comes_off_its_fund():
    # 12m + 22m of losses pass the first layers by 4m, which C pays as the subordinate bidder.
    house = House(other_losses=22 * M)
    house.open().usual_bids().close().release()
    house.register("C", wwr_fund=Decimal(3 * M))
    declaration = propose(house.manager, house.firms["C"])
    page = page_text_for(house.manager, "declaration", declaration)
    assert "less 4,000,000.00 to replenish 19,000,000.00" in page
    assert approve_declaration(declaration, by=house.approver).defaulter_fund == 19 * M
