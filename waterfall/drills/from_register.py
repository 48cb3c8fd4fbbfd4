"""A drill of the real members, whose traders play from their own sign-in."""

from dataclasses import asdict
from decimal import Decimal
from typing import Any

from django.db import transaction

from auctions.models import Auction, Lot
from auctions.portfolio.actions.positions import add_position
from auctions.setup.actions.defaults import declare_default
from auctions.setup.actions.lots import add_lot, draft_auction
from dmsite import money
from members.models import User
from waterfall.drills import participants
from waterfall.rules.sample_lots import SampleLot, generate_sample_lots


@transaction.atomic
def start_from_register(
    plan: participants.DrillOptions, *, by: User, lot_count: int, **declared: Any
) -> Auction:
    """`declared` is as for `declare_default`. With no lots to make up, the drill stays an ordinary draft."""
    auction = draft_auction(declare_default(by=by, is_drill=True, **declared), by=by)
    participants.set_up_participants(auction, plan)
    if lot_count:
        lots = [
            _add_sample_lot(auction, sample, by=by)
            for sample in _generate_lots(auction, lot_count, plan.seed)
        ]
        participants.announce_drill(auction, plan, by=by, circular=_fair_prices_text(lots))
    return auction


def _generate_lots(auction: Auction, count: int, seed: int) -> list[SampleLot]:
    default, parties = auction.default, list(auction.parties.all())
    prior_resources = [
        default.defaulter_margin,
        default.defaulter_fund,
        default.house_initial,
        default.house_insurance,
    ]
    groups = {group for party in parties for group, margin in party.margins.items() if Decimal(margin)}
    return generate_sample_lots(
        count,
        groups=sorted(groups),
        margin=default.defaulter_margin,
        prior_resources=money.total(prior_resources),
        funds=money.total(party.fund for party in parties),
        year=default.declared_at.year + 1,
        seed=seed,
    )


def _add_sample_lot(auction: Auction, sample: SampleLot, *, by: User) -> Lot:
    lot = add_lot(
        auction,
        by=by,
        name="Made-up futures",
        group=sample.group,
        margin=sample.margin,
        mark=sample.mark,
        discloses_margin=True,
        coverage=Decimal(120),
    )
    for position in sample.positions:
        add_position(
            auction.default, by=by, lot=lot, currency=lot.currency, group=lot.group, **asdict(position)
        )
    return lot


def _fair_prices_text(lots: list[Lot]) -> str:
    """No market quotes a made-up contract, so the traders are told what one would say."""
    lines = [
        f"Lot {lot.code}: its buyer {money.format_payment(lot.mark or 0, lot.currency)}." for lot in lots
    ]
    return "\n".join(["The contracts are made up. Take these as the fair prices of the whole lots.", *lines])
