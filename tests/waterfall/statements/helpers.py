"""Figures are in millions. `House` says what each party starts with."""

from decimal import Decimal

from auctions.models import Notice
from auctions.portfolio.actions.positions import sell_directly
from auctions.portfolio.queries.positions import unassigned_positions
from auctions.setup.actions import defaults, lifecycle
from tests.auctions.console_client import REASONS, submit_ok
from tests.auctions.factories import House, M
from waterfall.ledger.standing import default_standing


def released_house(other_losses=40, **options):
    """The lot costs 12m. With 40m more, the first layers pay 30m, then C 20m, then A and B 1m each."""
    house = House(other_losses=other_losses * M, **options).open().usual_bids().close()
    house.release()
    return house


def sold_directly(cost, **options):
    house = House(**options)
    lifecycle.abandon(house.auction, by=house.manager, **REASONS)
    positions = unassigned_positions(house.default)
    sell_directly(house.default, positions, by=house.manager, description="Dealer", amount=Decimal(cost * M))
    return house


def record(house, amount, description="Dividend", default=None, **more):
    default = default or house.default
    return defaults.add_cost(
        default, by=house.manager, description=description, amount=Decimal(amount * M), **more
    )


def propose_on_page(house, default=None):
    default = default or house.default
    submit_ok(house.manager, "propose_statement", default)
    return default.statements.last()


def release_on_page(house, default=None):
    statement = propose_on_page(house, default)
    submit_ok(house.approver, "release_statement", statement.default, statement)
    statement.refresh_from_db()
    return statement


def charges(default):
    return {f"{each.payer} {each.resource}": each.amount / M for each in default_standing(default).charges}


def declare(house, code, **resources):
    return defaults.declare_default(
        by=house.manager, defaulter=house.firms[code], rulebook="icc-2023", **resources
    )


def notice_texts(house, code, kind):
    return [notice.body for notice in Notice.objects.filter(firm=house.firms[code], kind=kind).order_by("pk")]
