"""The auction's loss at every fill of one lot, with the other lots as decided [ICC 5.1, 5.5]."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import TypedDict

from auctions.rules.case_format import CaseData
from auctions.rules.clearing import clear
from auctions.rules.values import ONE_PERCENT, Bid, Lot
from dmsite.errors import require
from dmsite.memo import PER_LOT, reusable
from dmsite.money import SIZE_PLACES, WHOLE_LOT, format_rounded, format_units, to_units
from waterfall.rules.marks import Marks, mark_of, value_at
from waterfall.rules.result import step_entries
from waterfall.rules.settled import settle_case
from waterfall.rules.summaries import Layer, layers_of_steps


@dataclass(frozen=True, slots=True)
class FillRange:
    """The fills from `first` to `last`, which all clear at one price."""

    first: int
    last: int
    price: Fraction


@reusable(PER_LOT)
def fill_ranges(lot: Lot, book: Sequence[Bid]) -> list[FillRange]:
    """Every fill that the book can supply. All-or-nothing bids count only at 100."""
    whole = clear(replace(lot, decision="clear", fill=WHOLE_LOT), book)
    if whole.failure == "outside_limits":
        return []
    found: list[FillRange] = []
    reached, level = 0, None
    for bid in (bid for bid in book if not bid.all_or_nothing):
        first = found.pop().first if bid.level == level else reached + 1
        reached, level = min(reached + bid.size, WHOLE_LOT - 1), bid.level
        found.append(FillRange(first, reached, bid.price))
        if reached == WHOLE_LOT - 1:
            break
    return found if whole.price is None else [*found, FillRange(WHOLE_LOT, WHOLE_LOT, whole.price)]


@dataclass(frozen=True, slots=True, kw_only=True)
class _Curve:
    lot: Lot
    places: int
    ranges: Sequence[FillRange]
    mark: Fraction | None
    loss_without: int
    """The loss if none of this lot is sold."""
    others_unsold: int
    """What is unsold of the other lots, at their marks."""
    others_as_bid: int
    """The same, at the prices just bid."""

    def loss(self, price: Fraction | None, fill: int) -> int:
        return self.loss_without - value_at(self.lot, price, fill, self.places)

    def unsold(self, fill: int) -> int:
        return self.others_unsold + value_at(self.lot, self.mark, WHOLE_LOT - fill, self.places)

    def marked_loss(self, price: Fraction | None, fill: int) -> int:
        return self.loss(price, fill) - self.unsold(fill)

    def loss_as_bid(self, price: Fraction, fill: int) -> int:
        """With the rest of this lot at the published price of the part that is sold."""
        published = Fraction(format_rounded(price, self.lot.places))
        rest = value_at(self.lot, published, WHOLE_LOT - fill, self.places)
        return self.loss(price, fill) - self.others_as_bid - rest


class LossPoint(TypedDict):
    fill: str
    supplied: bool
    """Whether the bids add up to this fill. If not, the figures below are None."""
    price: str | None
    loss: str | None
    marked_loss: str | None
    """None also if part of the lot is unsold and it has no mark."""
    loss_as_bid: str | None
    """With what is unsold at the price just bid. None also at a fill of 0, which has no price."""


class LayerLimit(TypedDict):
    """The lowest fills that use up a layer, at its size in the decided result. None if no fill does."""

    key: str
    label: str
    runs_out_at: str
    fill: str | None
    marked_fill: str | None


class LossCurve(TypedDict):
    points: list[LossPoint]
    """At each whole percent, at each change of price, and at the fill decided."""
    most_fill: str
    """The most that the bids can supply."""
    layers: list[LayerLimit]


def loss_by_fill(case: CaseData, lot_id: str, marks: Marks, just_bid: Marks | None = None) -> LossCurve:
    """One lot's curve. For several lots, `loss_curves` reads the case only once."""
    curves = loss_curves(case, marks, only=lot_id, just_bid=just_bid)
    require(lot_id in curves, "There is no such lot in this auction.")
    return curves[lot_id]


def loss_curves(
    case: CaseData, marks: Marks, *, only: str | None = None, just_bid: Marks | None = None
) -> dict[str, LossCurve]:
    """`loss_by_fill` for every lot. `just_bid` is from `prices_just_bid`, and defaults to the marks."""
    settlement = settle_case(case)
    lots, places = settlement.auction.case.lots.values(), settlement.auction.case.places
    books = {outcome.lot.id: outcome.clearing.book for outcome in settlement.auction.lots}
    paid, sold = (
        dict.fromkeys(settlement.auction.case.lots, 0),
        dict.fromkeys(settlement.auction.case.lots, 0),
    )
    for outcome in settlement.auction.lots:
        sold[outcome.lot.id] = outcome.clearing.sold
        paid[outcome.lot.id] = value_at(outcome.lot, outcome.clearing.price, outcome.clearing.sold, places)
    unsold = {lot.id: value_at(lot, mark_of(marks, lot), WHOLE_LOT - sold[lot.id], places) for lot in lots}
    as_bid = {
        lot.id: value_at(lot, mark_of(just_bid or marks, lot), WHOLE_LOT - sold[lot.id], places)
        for lot in lots
    }
    rows = layers_of_steps(step_entries(settlement), settlement.auction.case.currency)
    curves = (
        _Curve(
            lot=lot,
            places=places,
            ranges=fill_ranges(lot, books.get(lot.id, ())),
            mark=mark_of(marks, lot),
            loss_without=settlement.loss + paid[lot.id],
            others_unsold=sum(unsold.values()) - unsold[lot.id],
            others_as_bid=sum(as_bid.values()) - as_bid[lot.id],
        )
        for lot in lots
        if only in (None, lot.id)
    )
    return {
        curve.lot.id: {
            "points": _points(curve),
            "most_fill": format_units(curve.ranges[-1].last if curve.ranges else 0, SIZE_PLACES),
            "layers": [_layer_limit(curve, row, row["runs_out_at"]) for row in rows if row["runs_out_at"]],
        }
        for curve in curves
    }


def _points(curve: _Curve) -> list[LossPoint]:
    ends = [fill_range.last for fill_range in curve.ranges]
    breaks = {end for end in ends if end != WHOLE_LOT - 1}
    points: list[LossPoint] = []
    for fill in sorted({*range(0, WHOLE_LOT + 1, ONE_PERCENT), *breaks, curve.lot.fill}):
        index = bisect_left(ends, fill)
        price = curve.ranges[index].price if index < len(ends) and curve.ranges[index].first <= fill else None
        supplied = price is not None or not fill
        valued = supplied and (curve.mark is not None or fill == WHOLE_LOT)
        loss = curve.loss(price, fill)
        points.append(
            {
                "fill": format_units(fill, SIZE_PLACES),
                "supplied": supplied,
                "price": None if price is None else format_rounded(price, curve.lot.places),
                "loss": format_units(loss, curve.places) if supplied else None,
                "marked_loss": format_units(loss - curve.unsold(fill), curve.places) if valued else None,
                "loss_as_bid": None
                if price is None
                else format_units(curve.loss_as_bid(price, fill), curve.places),
            }
        )
    return points


def _layer_limit(curve: _Curve, layer: Layer, runs_out_at: str) -> LayerLimit:
    limit = to_units(Decimal(runs_out_at), curve.places)
    return {
        "key": layer["key"],
        "label": layer["label"],
        "runs_out_at": runs_out_at,
        "fill": _lowest_fill(curve, curve.loss, limit),
        "marked_fill": None if curve.mark is None else _lowest_fill(curve, curve.marked_loss, limit),
    }


def _lowest_fill(curve: _Curve, loss: Callable[[Fraction | None, int], int], limit: int) -> str | None:
    """The lowest fill at which the loss reaches the limit. The loss is monotonic within a range."""
    for fill_range in (FillRange(0, 0, Fraction(0)), *curve.ranges):
        if loss(fill_range.price, fill_range.first) >= limit:
            return format_units(fill_range.first, SIZE_PLACES)
        if loss(fill_range.price, fill_range.last) >= limit:
            fills, price = range(fill_range.first, fill_range.last + 1), fill_range.price
            return format_units(fills[bisect_left(fills, limit, key=partial(loss, price))], SIZE_PLACES)
    return None
