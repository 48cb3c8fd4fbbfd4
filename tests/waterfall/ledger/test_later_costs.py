"""A restatement that was proposed before there were statements."""

import pytest

from dmsite.errors import Conflict, Refused
from tests.auctions.console_client import page_text_for
from tests.auctions.factories import FIRST_LAYERS, House, M, millions_charged
from tests.waterfall.restatements import propose_restatement
from waterfall.cases import decrypt_statement
from waterfall.ledger.queries import ledger_summary
from waterfall.models import Award
from waterfall.results.actions.release import release

pytestmark = pytest.mark.django_db


@pytest.fixture
def house():
    """22m + 12m − 30m is charged to C, the subordinate bidder."""
    house = House(other_losses=22 * M).open().usual_bids().close()
    house.release()
    return house


def test_a_later_cost_runs_the_same_order_again_and_the_first_statement_stays(house):
    house.add_cost(18 * M).register("C", fund=1)
    assert "Propose a statement" in page_text_for(house.manager, "home")
    proposal = propose_restatement(house.auction, by=house.manager)
    with pytest.raises(Refused, match="Another manager"):
        release(proposal, by=house.manager)
    release(proposal, by=house.approver)
    first, second = (millions_charged(decrypt_statement(row).result) for row in house.auction.results.all())
    assert first == FIRST_LAYERS | {"C fund": 4}
    assert second == FIRST_LAYERS | {"C fund": 20, "A fund": 1, "B fund": 1}
    assert "USD 16,000,000.00 more is charged" in house.notices("C", "restated")[0].body
    assert (Award.objects.count(), ledger_summary(house.default).loss) == (2, 52 * M)


def test_a_later_gain_is_returned(house):
    assert "C fund" not in millions_charged(house.add_cost(-5 * M).restate())
    assert "USD 4,000,000.00 is returned" in house.notices("C", "restated")[0].body


def test_only_the_last_result_is_restated_and_only_for_something_new(house):
    first = house.auction
    with pytest.raises(Conflict, match="No cost or gain"):
        house.restate()
    house.draft().open().usual_bids().close().release()
    with pytest.raises(Conflict, match="last released result"):
        propose_restatement(first, by=house.add_cost(M).manager)


def test_a_cost_is_charged_by_a_restatement_or_by_the_next_release_and_never_by_both(house):
    restatement = propose_restatement(house.auction, by=house.add_cost(3 * M).manager)
    assert house.draft().open().usual_bids().close().release()["loss"] == "15000000.00"
    with pytest.raises(Conflict, match="void"):
        release(restatement, by=house.approver)
