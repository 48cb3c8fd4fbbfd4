"""A default's portfolio by account: what is ported, sold and left, and the latest value of what is left."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Literal, NamedTuple

from auctions.rules.holdings import Holding, contents_digest, holding_totals, position_value
from dmsite import money
from waterfall.rules.ledger.events import HOUSE_ACCOUNT
from waterfall.rules.outlook import Unsold

Place = Literal["ported", "sold", "left", "returned"]
"""`returned` is a row of a withdrawn or abandoned lot, which has come back as another row."""


class PlacedHolding(NamedTuple):
    holding: Holding
    account: str
    place: Place
    unsold_from: int | None


@dataclass(frozen=True, slots=True, kw_only=True)
class LotValue:
    is_on_offer: bool
    mark: Decimal | None
    """In the lot's currency."""
    fx: Decimal | None
    margin: Decimal | None
    valued_contents: str = ""
    """If given, the mark and margin count only while the lot's contents have this digest."""
    weights: Mapping[str, Decimal] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Valuation:
    unsold: dict[str, Unsold]
    """By account."""
    unvalued: int
    """How many positions, or lots without any, count as worth nothing for want of a value or a rate."""


def value_unsold(
    rows: Sequence[PlacedHolding], lots: Mapping[int, LotValue], rates: Mapping[str, Decimal], places: int
) -> Valuation:
    """A lot on offer counts at its own mark and margin, and anything else at its positions'.

    A position that has no figure takes its part, by quantity, of the figure of the lot that left it unsold.
    """
    by_lot: dict[int | None, list[PlacedHolding]] = {pk: [] for pk, lot in lots.items() if lot.is_on_offer}
    lot_quantities = Counter[int | None]()
    for row in rows:
        lot_quantities[row.holding.lot] += abs(row.holding.quantity)
        if row.place == "left":
            by_lot.setdefault(row.holding.lot, []).append(row)

    values, margins, unvalued = Counter[str](), Counter[str](), 0
    for pk, held in by_lot.items():
        lot = lots[pk] if pk else None
        if lot and lot.valued_contents not in ("", contents_digest([row.holding for row in held])):
            lot = None
        for totals, of_lot, of_holding in ((values, _mark, _value), (margins, _lot_margin, _margin)):
            if lot and (whole := of_lot(lot)) is not None:
                totals.update(money.apportion(money.to_units(whole, places), _weights(lot, held)))
                continue
            sums, lacking = defaultdict[str, Fraction](Fraction), int(not held and bool(lot and lot.margin))
            for row in held:
                amount = _converted(*of_holding(row.holding), rates)
                if amount is None and row.unsold_from and (was := of_lot(lots[row.unsold_from])) is not None:
                    amount = was * abs(row.holding.quantity) / (lot_quantities[row.unsold_from] or 1)
                lacking += amount is None
                sums[row.account] += amount or 0
            totals.update({account: money.to_units(amount, places) for account, amount in sums.items()})
            unvalued += lacking if totals is values else 0
    accounts = sorted(values.keys() | margins.keys())
    return Valuation({account: Unsold(values[account], margins[account]) for account in accounts}, unvalued)


def _mark(lot: LotValue) -> Fraction | None:
    return None if lot.mark is None or lot.fx is None else Fraction(lot.mark) * Fraction(lot.fx)


def _lot_margin(lot: LotValue) -> Fraction | None:
    return None if lot.margin is None else Fraction(lot.margin)


def _value(holding: Holding) -> tuple[Decimal | None, str]:
    return position_value(holding.quantity, holding.mark, holding.value), holding.valued_in


def _margin(holding: Holding) -> tuple[Decimal | None, str]:
    return holding.margin, holding.margined_in


def _converted(amount: Decimal | None, currency: str, rates: Mapping[str, Decimal]) -> Fraction | None:
    if amount is None or currency not in rates:
        return None
    return Fraction(money.product(amount, rates[currency]))


def _weights(lot: LotValue, held: Iterable[PlacedHolding]) -> dict[str, int]:
    """As the lot's payment would be shared: equally, until a manager confirms weights."""
    accounts = sorted({row.account for row in held}) or [HOUSE_ACCOUNT]
    confirmed = {account: money.to_units(lot.weights.get(account, Decimal(0)), 18) for account in accounts}
    return confirmed if any(confirmed.values()) else dict.fromkeys(accounts, 1)


class Part(NamedTuple):
    positions: int
    margin: int | None
    """The positions' own. None if one of them has no margin, or no rate."""


class AccountParts(NamedTuple):
    ported: Part
    sold: Part
    left: Part


def parts_by_account(
    rows: Sequence[PlacedHolding], rates: Mapping[str, Decimal], currency: str
) -> dict[str, AccountParts]:
    """A position that is partly sold counts in both parts, and its margin is shared between them."""
    by_account = defaultdict(list)
    for row in rows:
        by_account[row.account].append(row)

    def part(place: Place, held: Sequence[PlacedHolding]) -> Part:
        # An ended lot keeps its rows whole, and what it did not sell has come back as other rows.
        ended = place == "sold"
        plus = [row.holding for row in held if row.place == place or (ended and row.place == "returned")]
        minus = [row.holding for row in held if ended and row.unsold_from]
        quantities = Counter[int]()
        for sign, some in ((1, plus), (-1, minus)):
            for holding in some:
                quantities[holding.trade] += sign * holding.quantity
        count = sum(1 for quantity in quantities.values() if quantity)
        margins = [_whole_margin(some, rates, currency) for some in (plus, minus)]
        if not count:
            return Part(0, 0)
        return Part(count, None if margins[0] is None or margins[1] is None else margins[0] - margins[1])

    return {
        account: AccountParts(part("ported", held), part("sold", held), part("left", held))
        for account, held in by_account.items()
    }


def _whole_margin(held: Sequence[Holding], rates: Mapping[str, Decimal], currency: str) -> int | None:
    if not held:
        return 0
    margin = holding_totals(held).margin
    amount = None if margin.lacking else margin.converted(currency, rates)
    return None if amount is None else money.to_units(amount, money.MINOR_PLACES[currency])
