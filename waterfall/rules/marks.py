"""What stays unsold, valued at its mark or at the price just bid, so that selling less never looks free."""

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import TypedDict

from auctions.rules.case_format import CaseData
from auctions.rules.case_reader import read_draft
from auctions.rules.clearing import to_case_currency, total_payment
from auctions.rules.values import Lot
from dmsite.money import SIZE_PLACES, WHOLE_LOT, format_units, to_units
from waterfall.rules.book import ranked_book
from waterfall.rules.result_format import ResultData

Marks = Mapping[str, Decimal | None]
"""Each lot's latest mark: a price for 100%, in the lot's currency, signed as a bid is."""


def value_at(lot: Lot, price: Fraction | None, size: int, places: int) -> int:
    """What this much of the lot would bring in at this price, in minor units of the case's currency."""
    return to_case_currency(lot, total_payment(lot, price, size), places)


def mark_of(marks: Marks, lot: Lot) -> Fraction | None:
    mark = marks.get(lot.id)
    return None if mark is None else Fraction(mark)


class UnsoldLot(TypedDict):
    unsold: str
    value: str | None
    """None if the lot has no mark."""


class Unsold(TypedDict):
    """Amounts are in the case's currency."""

    lots: dict[str, UnsoldLot]
    value: str
    marked_loss: str
    """The loss, less `value`."""
    unmarked: list[str]
    """The lots that `value` leaves out because they have no mark."""


def unsold_at_mark(case: CaseData, result: ResultData, marks: Marks) -> Unsold:
    draft = read_draft(case | {"bids": []})
    lots: dict[str, UnsoldLot] = {}
    values, places = 0, draft.places
    for lot in draft.lots.values():
        if unsold := WHOLE_LOT - to_units(Decimal(result["lots"][lot.id]["sold"]), SIZE_PLACES):
            mark = mark_of(marks, lot)
            value = value_at(lot, mark, unsold, places)
            values += value
            text = None if mark is None else format_units(value, places)
            lots[lot.id] = {"unsold": format_units(unsold, SIZE_PLACES), "value": text}
    return {
        "lots": lots,
        "value": format_units(values, places),
        "marked_loss": format_units(to_units(Decimal(result["loss"]), places) - values, places),
        "unmarked": [lot_id for lot_id, entry in lots.items() if entry["value"] is None],
    }


def prices_just_bid(case: CaseData, result: ResultData, marks: Marks) -> Marks:
    """What this auction says that each lot is worth, to stand in for the marks.

    That is the clearing price. For a lot that did not sell, it is the price at which its bids would take as
    much of it as they can. A lot with no bid that could win keeps its mark.
    """
    unsold = {lot_id for lot_id, entry in result["lots"].items() if entry["price"] is None}
    bids = [bid for bid in case["bids"] if bid["lot"] in unsold] if unsold else []
    prices = dict(marks)
    for lot_id, rows in ranked_book(case | {"bids": bids}, result).items():
        price = result["lots"][lot_id]["price"]
        for row in (row for row in rows if row["status"] == "lost"):
            price = row["price"]
            if Decimal(row["cumulative"]) >= 100:
                break
        if price is not None:
            prices[lot_id] = Decimal(price)
    return prices
