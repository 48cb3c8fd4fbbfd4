"""Money across auctions and defaults, through the real actions. `House` gives the starting figures.

With the usual bids a lot costs 12m, A and B are senior, and C is subordinate.
"""

from dataclasses import replace
from decimal import Decimal

import pytest
from django.db import IntegrityError, transaction

from auctions.models import Submission
from auctions.portfolio.actions import accounts, positions
from auctions.setup.actions import lots
from auctions.setup.actions.defaults import change_resources
from dmsite.errors import Conflict
from members.deposits.actions import deposit_balance
from members.models import HouseResources
from tests.auctions.console_client import get_page
from tests.auctions.factories import FIRST_LAYERS, House, M, bid, millions_charged
from tests.members import factories as register
from tests.waterfall.helpers import DeskClient
from tests.waterfall.ledger.helpers import another_default, charges, replayed, replenish, to_replenish
from tests.waterfall.reports.helpers import csv_records, pdf_text
from waterfall import cases
from waterfall.ledger import releases, store
from waterfall.ledger.queries import ledger_summary
from waterfall.models import LedgerEntry, Result
from waterfall.results.actions import release as releasing
from waterfall.results.actions.release import release
from waterfall.rules import replay
from waterfall.rules.ledger.events import Cost
from waterfall.verification.errors import VerificationError

pytestmark = pytest.mark.django_db
OWN = {"defaulter margin": 20, "defaulter fund": 5}


def closed(house):
    return house.open().usual_bids().close()


def test_overlapping_defaults_share_one_fund_and_a_release_voids_the_others_proposal():
    first = closed(House(other_losses=33 * M))
    second = closed(another_default(first, other_losses=33 * M))
    stale = second.propose()
    assert millions_charged(first.release()) == FIRST_LAYERS | {"C fund": 15}
    with pytest.raises(Conflict, match="void"):
        release(stale, by=second.approver)
    assert "USD 20,000,000.00" in DeskClient(second, second.manager).open("desk").text

    # 45m, less its own 25m. The clearing house's 5m is gone, and C has 5m left.
    expected = OWN | {"C fund": 5, "A fund": Decimal("7.5"), "B fund": Decimal("7.5")}
    result = second.release()
    assert millions_charged(result) == charges(second) == millions_charged(replayed(second)) == expected
    assert replay(cases.latest_statement(second.auction).case) == result
    assert to_replenish(first)["C fund"] == 20
    (of_c,) = (member.fund for member in ledger_summary(first.default).members if member.name == "Bank C")
    assert (of_c.had, of_c.used, of_c.left) == (20 * M, 15 * M, 0)


def test_a_release_that_takes_only_the_defaulters_own_leaves_other_proposals_and_a_replenishment_does_not():
    first = closed(House(other_losses=33 * M))
    second = closed(another_default(first))
    waiting = first.propose()
    assert millions_charged(second.release()) == {"defaulter margin": 12}
    release(waiting, by=first.approver)

    stale = closed(second.add_cost(20 * M).draft()).propose()
    replenish(first, "C", 15)
    with pytest.raises(Conflict, match="void"):
        release(stale, by=second.approver)
    # 32m more: 8m of margin, 5m of fund, and the rest from C's fund, which is whole again.
    assert millions_charged(second.release()) == {"defaulter margin": 8, "defaulter fund": 5, "C fund": 19}


def test_the_cooling_off_period_caps_assessments_across_defaults():
    first = House(other_losses=118 * M)
    HouseResources.objects.update(cooling_days=30, cooling_longest_days=90, cooling_multiple=Decimal(1))
    # 130m: 30m, then 70m of funds, C's assessment of 20m, and 5m from each of A and B.
    assert millions_charged(closed(first).release())["A assessment"] == 5
    second = closed(another_default(first, other_losses=53 * M))
    result = second.release()
    assert millions_charged(result) == OWN | {"A assessment": 15, "B assessment": 15}
    assert result["uncovered"] == replayed(second)["uncovered"] == "10000000.00"


@pytest.fixture
def gaining():
    """The first auction charged C 14m. In the second, now closed, A pays 10m."""
    house = closed(House(other_losses=32 * M))
    house.release()
    house.draft().open().submit("A", bid(1, 100, 10 * M))
    return house.close()


def test_a_second_auctions_gain_goes_back_to_the_member_that_paid_and_everyone_sees_that(gaining):
    house, row = gaining, "Bank C Guaranty fund 10,000,000.00 0.00"
    assert row in DeskClient(house, house.manager).open("desk").text
    advisers = DeskClient(house, house.committee).open("desk").text
    assert "Members and direct customers Guaranty fund 10,000,000.00" in advisers
    assert "Bank C" not in advisers
    proposal = house.propose()
    assert row in DeskClient(house, house.approver).open("release", proposal.pk).text
    release(proposal, by=house.approver)

    assert charges(house) == millions_charged(replayed(house)) == FIRST_LAYERS | {"C fund": 4}
    assert row in DeskClient(house, house.auditor).open("result").text
    assert row in pdf_text(house, house.auditor, "report.pdf")
    (line,) = csv_records(house, house.auditor, "charges.csv")
    assert [line[name] for name in ("payer_id", "action", "amount", "charged_before", "charged_in_all")] == [
        "C", "return", "-10000000.00", "14000000.00", "4000000.00",
    ]  # fmt: skip
    for text in (
        house.notices("C", "result")[0].body,
        DeskClient(house, house.traders["C"]).open("own_result").text,
        pdf_text(house, house.traders["C"], "statement.pdf"),
    ):
        assert "Returned to your guaranty fund contribution: USD 10,000,000.00." in text
        assert "Your charges in this default now come to USD 4,000,000.00." in text
    assert "Returned" not in DeskClient(house, house.traders["B"]).open("own_result").text


def test_a_member_that_has_left_is_told_of_its_return_which_is_cash_once_it_has_replenished():
    house = closed(House(other_losses=32 * M))
    house.release()
    replenish(house, "C", 12)
    house.register("C", is_active=False).draft().open().submit("A", bid(1, 100, 10 * M))
    house.close().release()
    (notice,) = house.default.notices.filter(kind="returned")
    assert "USD 10,000,000.00. Of that, USD 8,000,000.00 is paid out in cash." in notice.body
    assert to_replenish(house) == {"house initial": 5}


def test_a_gain_restores_a_deposit_that_an_earlier_auction_took():
    house = closed(House(other_losses=25 * M).admit("X", "A"))
    # X does not bid, so its deposit meets the 7m beyond the first layers.
    assert millions_charged(house.release())["X deposit"] == 7
    deposit = house.party("X").deposit
    house.draft().open().submit("A", bid(1, 100, 3 * M))
    house.close().release()
    assert (deposit_balance(deposit), millions_charged(replayed(house))["X deposit"]) == (6 * M, 4)


def test_what_was_uncovered_is_tried_again_by_the_next_auction():
    house = closed(House(other_losses=150 * M))
    assert house.release()["uncovered"] == "2000000.00"
    house.draft().open().submit("A", bid(1, 100, 3 * M))
    assert house.close().release()["loss"] == "-1000000.00"
    assert sum(charges(house).values()) == 159
    assert (
        "includes USD 2,000,000.00 that was uncovered" in DeskClient(house, house.auditor).open("result").text
    )


def test_a_member_that_defaults_during_an_auction_has_its_fund_in_its_own_waterfall_alone():
    first = House(members="ABCD", other_losses=43 * M).open().usual_bids()
    first.submit("D", bid(1, 100, -M))
    second = another_default(first, first.firms["D"], other_losses=28 * M)
    # D's bid is out, so the loss is 55m. Beyond 30m and C's 20m, only A and B share the last 5m.
    half = Decimal("2.5")
    expected = FIRST_LAYERS | {"C fund": 20, "A fund": half, "B fund": half}
    assert millions_charged(first.close().release()) == millions_charged(replayed(first)) == expected
    assert millions_charged(closed(second).release()) == {"defaulter margin": 20, "defaulter fund": 20}


def test_a_member_brings_to_its_own_default_only_what_an_earlier_one_left_of_its_fund():
    first = closed(House(other_losses=33 * M))
    first.release()
    assert another_default(first, first.firms["C"]).default.defaulter_fund == 5 * M
    assert to_replenish(first) == {"house initial": 5}


@pytest.mark.parametrize(
    ("margin", "loss", "expected", "surplus"),
    [
        # The house account loses 12m + 22m. The customers' 38m to spare meets none of it.
        (50, 34, FIRST_LAYERS | {"C fund": 4}, 38),
        (7, 39, FIRST_LAYERS | {"C fund": 9}, 0),
    ],
)
def test_a_customer_accounts_margin_meets_its_own_loss_and_no_other(margin, loss, expected, surplus):
    house = House(lot_count=1, other_losses=22 * M)
    account = accounts.add_account(
        house.default, by=house.manager, name="Pensions", margin=Decimal(margin * M)
    )
    lot = lots.add_lot(house.auction, by=house.manager, margin=Decimal(10 * M), group="rates")
    positions.add_position(
        house.default,
        by=house.manager,
        lot=lot,
        contract="BOND",
        quantity=10,
        currency="USD",
        account="Pensions",
    )
    accounts.assign_labels(house.default, {"": "house"}, by=house.manager)
    result = closed(house).release()
    assert (Decimal(result["loss"]), millions_charged(result), charges(house)) == (
        loss * M,
        expected,
        expected,
    )
    assert replay(cases.latest_statement(house.auction).case) == result
    assert Decimal(replayed(house)["accounts"][account.code]["surplus"]) == surplus * M
    words = f"leaves out USD {min(margin, 12)},000,000.00 that customer accounts meet"
    assert words in DeskClient(house, house.auditor).open("result").text


@pytest.mark.parametrize(("rulebook", "pays"), [("icsg", "C"), ("iceu-2020", "C"), ("icc-2023", "B")])
def test_outside_icc_a_boycott_is_not_forgiven_in_the_next_auction(rulebook, pays):
    house = House(rulebook).open()
    house.submit("A", bid(1, 100, -12 * M))
    house.submit("B", bid(1, 100, -13 * M))
    assert millions_charged(house.close().release()) == {"defaulter margin": 12}
    house.add_cost(22 * M).draft().open()
    for code, price in {"C": -10, "A": -11, "B": -40}.items():
        house.submit(code, bid(1, 100, price * M))
    house.close().release()
    # 44m in all. C now bids best, and B worst.
    assert charges(house) == millions_charged(replayed(house)) == FIRST_LAYERS | {f"{pays} fund": 14}


def test_a_drill_starts_from_the_real_balances_and_never_touches_them():
    real = closed(House(other_losses=33 * M))
    real.release()
    before = to_replenish(real)
    drill = closed(another_default(real, other_losses=33 * M, is_drill=True))
    expected = OWN | {"C fund": 5, "A fund": Decimal("7.5"), "B fund": Decimal("7.5")}
    assert millions_charged(drill.release()) == millions_charged(replayed(drill)) == expected
    assert to_replenish(real) == before == {"house initial": 5, "C fund": 15}


def test_another_currency_has_its_own_ledger():
    house = closed(House(other_losses=33 * M))
    house.release()
    euro = another_default(house, register.member("E", currency="EUR"), house_initial=Decimal(5 * M))
    assert to_replenish(euro) == {}
    assert [layer.left for layer in ledger_summary(euro.default).layers] == [20 * M, 20 * M, 5 * M]


def test_corrected_resources_enter_the_ledger_with_the_next_release():
    house = House(other_losses=18 * M)
    figures = {"defaulter_margin": Decimal(29 * M), "defaulter_fund": Decimal(5 * M)}
    change_resources(house.default, by=house.manager, reason="A late call", **figures)
    closed(house).release()
    assert millions_charged(replayed(house)) == {"defaulter margin": 29, "defaulter fund": 1}


def test_a_release_that_fails_posts_nothing_and_an_entry_never_changes(monkeypatch):
    house = closed(House())
    entries = LedgerEntry.objects.count()
    with monkeypatch.context() as patch:
        patch.setattr(releasing, "notify_house", lambda *_: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            house.release()
    assert (LedgerEntry.objects.count(), Result.objects.count(), charges(house)) == (entries, 0, {})
    for change in (lambda: LedgerEntry.objects.update(type="x"), LedgerEntry.objects.all().delete):
        with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
            change()


def test_showing_a_balance_opens_no_book(monkeypatch):
    house = closed(House(other_losses=33 * M))
    house.release()
    for model in (Result, Submission):
        monkeypatch.setattr(model, "decrypt_content", lambda *_: 1 / 0)
    assert ledger_summary(house.default).loss == 45 * M
    assert "Bank C" in get_page(house.auditor, "balances_download", house.default, "csv").text
    assert store.postings(house.default)[-1].outcome.net_loss == 45 * M * 100


def test_verify_finds_an_entry_that_does_not_follow_from_the_bids(monkeypatch):
    house, summarize = closed(House(other_losses=33 * M)), releases.summarize_auction

    def with_another_loss(*arguments, **options):
        event = summarize(*arguments, **options)
        return replace(event, costs=[*event.costs, Cost(-100)])

    monkeypatch.setattr(releases, "summarize_auction", with_another_loss)
    with pytest.raises(AssertionError, match="not the result's charges"):
        house.release()
    monkeypatch.setattr(releasing, "_assert_ledger_agrees", lambda *_: None)
    release(house.auction.proposals.get(), by=house.approver)
    with pytest.raises(VerificationError, match=r"(?s)does not charge what result 1.*stored balances"):
        replayed(house)
