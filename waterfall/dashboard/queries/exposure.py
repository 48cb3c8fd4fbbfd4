"""What the ledger has not seen yet: a default's uncharged costs and its positions."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property

from auctions.models import HOUSE_ACCOUNT, AccountLabel, AuctionState, Cost, Default, Lot, Position
from auctions.portfolio.queries.positions import TERMS_TEXT, TRADE_ID
from auctions.rules.holdings import Holding
from dmsite import money
from waterfall.ledger import events
from waterfall.rules.ledger.events import Cost as LedgerCost
from waterfall.rules.valuation import LotValue, Place, PlacedHolding, Valuation, value_unsold


@dataclass
class Exposure:
    default: Default
    rates: dict[str, Decimal]
    """Into the default's currency: the latest that a manager gave for one of its lots."""
    costs: list[LedgerCost] = field(default_factory=list)
    lots: dict[int, LotValue] = field(default_factory=dict)
    rows: list[PlacedHolding] = field(default_factory=list)

    @cached_property
    def valuation(self) -> Valuation:
        return value_unsold(self.rows, self.lots, self.rates, money.MINOR_PLACES[self.default.currency])


def exposures(defaults: Sequence[Default]) -> dict[int, Exposure]:
    """By each default's primary key, in four queries."""
    found = {default.pk: Exposure(default, {default.currency: Decimal(1)}) for default in defaults}
    for cost in Cost.objects.filter(default__in=found, charged_at=None).select_related("account"):
        exposure = found[cost.default_id]
        exposure.costs += events.cost_events([cost], exposure.default.currency)

    places: dict[int | None, Place] = {None: "left"}
    for lot in Lot.objects.filter(auction__default__in=found).select_related("auction"):
        places[lot.pk] = _place(lot)
        _add_lot(found[lot.auction.default_id], lot)

    accounts = defaultdict[tuple[int, str], str](lambda: HOUSE_ACCOUNT)
    labels = AccountLabel.objects.filter(default__in=found).exclude(account=None)
    for default_id, label, code in labels.values_list("default", "label", "account__code"):
        accounts[default_id, label] = code

    positions = Position.objects.filter(default__in=found).annotate(trade=TRADE_ID, terms_text=TERMS_TEXT)
    columns = ("default", "account", "sale", "ported", "unsold_from", *Holding._fields)
    for default_id, label, sale, ported, unsold_from, *fields in positions.values_list(*columns):
        holding = Holding._make(fields)
        # A lot that was added after the lots were read counts as no lot.
        if holding.lot not in places:
            holding = holding._replace(lot=None)
        place = "ported" if ported else "sold" if sale else places[holding.lot]
        found[default_id].rows.append(PlacedHolding(holding, accounts[default_id, label], place, unsold_from))
    return found


def _place(lot: Lot) -> Place:
    if lot.withdrawn_at or lot.auction.state == AuctionState.ABANDONED:
        return "returned"
    return "sold" if lot.auction.state == AuctionState.RELEASED else "left"


def _add_lot(exposure: Exposure, lot: Lot) -> None:
    own = {exposure.default.currency: Decimal(1)}
    given = {code: Decimal(rate) for code, rate in lot.rates.items()}
    exposure.rates |= given | ({lot.currency: lot.fx} if lot.fx else {}) | own
    exposure.lots[lot.pk] = LotValue(
        is_on_offer=_place(lot) == "left",
        mark=lot.mark,
        fx=exposure.rates.get(lot.currency),
        margin=lot.margin,
        valued_contents=lot.valued_contents if lot.auction.state == AuctionState.DRAFT else "",
        weights={code: Decimal(weight) for code, weight in lot.weights.items()},
    )
