"""Where a default is heading. Figures are in millions, and worked by hand from the factory's resources."""

from decimal import Decimal

import pytest

from tests.auctions.account_factories import AccountsHouse
from tests.auctions.factories import House, M
from waterfall.dashboard.queries.outlook import WhatIf, default_outlook
from waterfall.models import LedgerEntry

pytestmark = pytest.mark.django_db


def marked_house():
    """40m is lost, and the lot is worth −11m. The layers end at 20, 25, 30, 90, 100 and 160m."""
    return House(other_losses=40 * M).specify(mark=Decimal(-11 * M))


def charges(projected):
    return {f"{each.payer} {each.resource}": each.amount / M for each in projected.charges}


def prices(outlook):
    return {each.key: each.price / M for each in outlook.layers if each.price is not None}


def test_the_rest_counts_at_its_value():
    outlook = default_outlook(marked_house().default)
    assert (outlook.standing.loss, outlook.unsold_value, outlook.projected.loss) == (40 * M, -11 * M, 51 * M)
    assert (outlook.projected.layer, outlook.projected.uncovered, outlook.unvalued) == (
        "Members' funds",
        0,
        0,
    )
    first_layers = {"defaulter margin": 20, "defaulter fund": 5, "house initial": 5}
    assert charges(outlook.projected) == first_layers | {"A fund": 7, "B fund": 7, "C fund": 7}
    assert prices(outlook) == {
        "defaulter_margin": 20,
        "defaulter_fund": 15,
        "house_initial": 10,
        "fund": -50,
        "house_fund": -60,
        "assessment": -120,
    }
    assert [each.times for each in outlook.layers if each.key == "fund"] == [Decimal("3.9")]


def test_selling_below_the_value_and_a_second_default_bind_nothing():
    house = marked_house()
    entries = LedgerEntry.objects.count()
    assert default_outlook(house.default, WhatIf(Decimal(12))).projected.uncovered == 11 * M

    # C's 35m take its own 20m, the initial 5m, and 5m each of A's and B's funds.
    outlook = default_outlook(house.default, WhatIf(Decimal(2), "C", Decimal(35 * M)))
    assert charges(outlook.second) == {"defaulter fund": 20, "house initial": 5, "A fund": 5, "B fund": 5}
    assert (outlook.price, outlook.projected.loss) == (-31 * M, 71 * M)
    funds = {"defaulter margin": 20, "defaulter fund": 5, "A fund": 15, "B fund": 15, "house fund": 10}
    assert charges(outlook.projected) == funds | {"A assessment": 3, "B assessment": 3}
    assert prices(outlook)["assessment"] == -65
    assert LedgerEntry.objects.count() == entries


def test_what_a_partial_sale_leaves_keeps_its_part_of_the_mark():
    house = marked_house().open().usual_bids().close()
    house.decide("fill", value="60")
    house.release()
    outlook = default_outlook(house.default)
    assert outlook.standing.loss == Decimal("47.2") * M
    assert (outlook.unsold_value, outlook.unsold_margin) == (Decimal("-4.4") * M, 4 * M)
    (account,) = outlook.accounts
    assert (account.sold.positions, account.left.positions) == (2, 2)


def test_customers_margins_meet_only_their_own_accounts_loss():
    house = AccountsHouse()
    assert default_outlook(house.default).unvalued == 3

    # Twice the margins: the house account loses 12m, Osprey 6m against 2m, and Kestrel 2m against 50m.
    outlook = default_outlook(house.default, WhatIf(Decimal(2)))
    assert outlook.projected.loss == 16 * M
    assert [(each.loss / M, each.left.margin / M) for each in outlook.accounts] == [(12, 6), (6, 3), (2, 1)]
    # The fund is gone at 25m, which is 6t + (3t − 2) at t = 3.
    (fund,) = [each for each in outlook.layers if each.key == "defaulter_fund"]
    assert fund.times == 3
    assert abs(fund.price + 30 * M) <= Decimal("0.01")


def test_a_concluded_default_has_nothing_ahead():
    house = marked_house().open().usual_bids().close()
    house.release()
    house.conclude().default.refresh_from_db()
    outlook = default_outlook(house.default, WhatIf(Decimal(5)))
    assert (outlook.has_unsold, outlook.projected.loss) == (False, 52 * M)
    assert charges(outlook.projected) == charges(outlook.standing)
