from decimal import Decimal

import pytest
from django.db import IntegrityError, transaction

from auctions.bidding.actions.decisions import decide, undo
from auctions.case import DecisionChoice
from auctions.models import AuctionState, Submission
from auctions.portfolio.queries.positions import unassigned_positions
from auctions.setup.actions import defaults
from dmsite.errors import Conflict, Refused
from dmsite.models import AuditEntry
from members.deposits import actions as deposit_actions
from tests.auctions.factories import House, bid
from waterfall.desk.actions import propose, send_back
from waterfall.models import Award, Result
from waterfall.results.actions import awards as awarding
from waterfall.results.actions.release import release

pytestmark = pytest.mark.django_db


@pytest.fixture
def house():
    return House(other_losses=43_000_000).open().usual_bids().close()


def test_the_loss_runs_through_the_layers_to_the_subordinate_bidder_first(house):
    # 43m + 12m = 55m. The first layers take 30m. C's −30m is below −12m − 1.5 × 10m, so its 20m goes next.
    result = house.release()
    assert result["loss"] == "55000000.00"
    assert {code: result["charges"][code]["fund"] for code in "ABC"} == {
        "A": "2500000.00",
        "B": "2500000.00",
        "C": "20000000.00",
    }
    assert house.auction.state == AuctionState.RELEASED


def test_winners_get_whole_contracts_their_payment_and_a_notice(house):
    house.release()
    awards = {award.bidder.code: award for award in Award.objects.all()}
    assert {code: (a.quantities, a.payment, a.extra_margin) for code, a in awards.items()} == dict.fromkeys(
        "AB", ([500, -150], -6_000_000, 5_000_000)
    )
    (notice,) = house.notices("A", "award")
    assert "Bank A receives USD 6,000,000.00" in notice.body
    assert "Short 150 SHORT-1" in notice.body
    assert not house.notices("C", "award")
    assert "USD 20,000,000.00" in house.notices("C", "result")[0].body


def test_each_account_gets_its_own_contracts_and_a_direct_customers_go_to_its_member():
    house = House().admit("X", "A").open()
    house.submit(
        "A",
        bid(1, 30, 0, margin_account="H1"),
        bid(1, 10, 1, margin_account="H1"),
        bid(1, 20, 0, account="customer", customer="Pension"),
    )
    house.submit("X", bid(1, 40, 0, margin_account="X9"))
    house.close().release()
    assert {
        (a.booked_to.code, a.account, a.customer, a.margin_account): a.quantities for a in Award.objects.all()
    } == {
        ("A", "house", "", "H1"): [400, -120],
        ("A", "customer", "Pension", ""): [200, -60],
        ("A", "customer", "Fund X", "X9"): [400, -120],
    }
    assert "Fund X" in house.notices("A", "award")[0].body
    assert "Pension" not in house.notices("X", "award")[0].body


def test_a_partial_fill_returns_the_rest_to_the_positions(house):
    decide(house.auction, DecisionChoice("fill", "1", "40"), by=house.manager, reason="Thin")
    house.release()
    assert [(p.contract, p.quantity) for p in unassigned_positions(house.default)] == [
        ("LONG-1", 600),
        ("SHORT-1", -180),
    ]


def test_a_charged_deposit_is_applied_in_the_ledger():
    # X never bids, so its deposit takes the first 4m after the 30m of the first layers.
    house = House(other_losses=22_000_000).admit("X", "A").open().usual_bids().close()
    house.release()
    assert deposit_actions.deposit_balance(house.party("X").deposit) == 6_000_000


def test_the_proposer_cannot_release(house):
    with pytest.raises(Refused, match="Another manager"):
        release(house.propose(), by=house.manager)
    assert not Result.objects.exists()


def test_a_proposal_is_released_once(house):
    proposal = house.propose()
    release(proposal, by=house.approver)
    with pytest.raises(Conflict, match="already been released"):
        release(proposal, by=house.approver)
    assert len(house.notices("A", "award")) == 1


@pytest.mark.parametrize(
    "change",
    [
        lambda h: decide(h.auction, DecisionChoice("excluded", "C-1"), by=h.manager, reason="Off market"),
        lambda h: undo(
            decide(h.auction, DecisionChoice("fail", "1"), by=h.manager, reason="No"),
            by=h.manager,
            reason="Yes",
        ),
        lambda h: defaults.add_cost(h.default, by=h.manager, description="Hedge", amount=Decimal(1)),
        lambda h: defaults.change_resources(h.default, by=h.manager, reason="Recount", house_fund=Decimal(1)),
    ],
)
def test_any_change_voids_the_proposal(house, change):
    proposal = house.propose()
    change(house)
    with pytest.raises(Conflict, match="void"):
        release(proposal, by=house.approver)


def test_a_proposal_that_was_sent_back_cannot_be_released(house):
    proposal = house.propose()
    send_back(proposal, by=house.approver, reason="Look at lot 1 again")
    with pytest.raises(Conflict, match="sent back"):
        release(proposal, by=house.approver)


def test_figures_that_changed_on_the_way_are_not_proposed(house):
    with pytest.raises(Conflict, match="changed since you saw"):
        propose(house.auction, by=house.manager, seen="0" * 64)


def test_nothing_is_proposed_before_the_close():
    house = House().open().usual_bids()
    with pytest.raises(Conflict, match="between the close and the release"):
        house.propose()


@pytest.mark.parametrize("model", [Result, Award, Submission, AuditEntry])
def test_the_record_cannot_be_changed(house, model):
    house.release()
    column = model._meta.concrete_fields[-1].attname
    with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
        model.objects.update(**{column: getattr(model.objects.first(), column)})
    with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
        model.objects.all()._raw_delete("default")


def test_nothing_is_released_if_the_contracts_payments_differ_from_the_loss(house, monkeypatch):
    allocate = awarding._allocate

    def one_cent_off(*arguments):
        awards, unsold = allocate(*arguments)
        awards[0].payment += Decimal("0.01")
        return awards, unsold

    monkeypatch.setattr(awarding, "_allocate", one_cent_off)
    with pytest.raises(AssertionError, match="payments do not add up to the loss"):
        house.release()
    house.auction.refresh_from_db()
    assert house.auction.state == AuctionState.CLOSED
    assert not Award.objects.exists()
    assert not Result.objects.exists()
