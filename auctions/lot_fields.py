"""Every field of a lot: which new lots copy it, and whether bidders see it.

Second auctions, slices, drills from a past auction, the specifications and the API all read this table.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Flag, auto

from auctions.models import Lot
from dmsite import money


class CopyTo(Flag):
    """The new lots that take a field's value, unchanged, from the lot that they are made from."""

    NONE = 0
    SECOND_AUCTION = auto()
    SLICE = auto()
    DRILL = auto()
    ALL = SECOND_AUCTION | SLICE | DRILL


@dataclass(frozen=True)
class LotField:
    name: str
    copy_to: CopyTo
    label: str = ""
    """Its heading in the specifications (Annex A). A field without one is private."""
    formatter: Callable[[Lot], str] | None = None
    """Gives its text in the specifications. A text field needs none."""
    plain_in_api: bool = True
    """False if the API's view adds this published field itself."""

    def text(self, lot: Lot) -> str:
        if self.formatter:
            return self.formatter(lot)
        value = getattr(lot, self.name)
        return "" if value is None else str(value)


def _position_count(lot: Lot) -> str:
    return f"{lot.positions.count():,}"


def _trade_date(lot: Lot) -> str:
    return f"{lot.trade_date.day} {lot.trade_date:%b %Y}" if lot.trade_date else "The day of the result"


def _min_size(lot: Lot) -> str:
    return money.format_percent(lot.min_size) if lot.min_size else ""


def _max_bids(lot: Lot) -> str:
    return f"{lot.max_bids:,}" if lot.max_bids else ""


def _margin(lot: Lot) -> str:
    if lot.discloses_margin and lot.margin:
        return money.format_money(lot.margin, lot.auction.default.currency)
    return "Not disclosed"


def _juniorization(lot: Lot) -> str:
    return "Applies" if lot.juniorization else "Switched off: every participant ranks as senior"


# A drill is built from the past auction's case, so it copies only what a case does not hold.
_EXCEPT_DRILL = CopyTo.SECOND_AUCTION | CopyTo.SLICE

LOT_FIELDS = (
    # Published, in the order of the specifications. `positions` is the relation, not a column.
    LotField("name", CopyTo.SECOND_AUCTION, "Description"),
    LotField("criteria", CopyTo.ALL, "Participation criteria"),
    LotField("positions", CopyTo.NONE, "Positions", _position_count, plain_in_api=False),
    LotField("group", _EXCEPT_DRILL, "Liquidity group"),
    LotField("currency", _EXCEPT_DRILL, "Currency of bids"),
    LotField("trade_date", CopyTo.SLICE, "Trade date", _trade_date),
    LotField("min_size", _EXCEPT_DRILL, "Minimum bid size", _min_size),
    LotField("max_bids", _EXCEPT_DRILL, "Maximum number of bids", _max_bids),
    LotField("margin", CopyTo.NONE, "Margin", _margin, plain_in_api=False),
    LotField("juniorization", _EXCEPT_DRILL, "Juniorization", _juniorization),
    LotField("modifications", CopyTo.ALL, "Modifications to the terms"),
    # Private terms.
    LotField("coverage", _EXCEPT_DRILL),
    LotField("discloses_margin", CopyTo.ALL),
    LotField("fx", _EXCEPT_DRILL),
    LotField("rates", _EXCEPT_DRILL),
    LotField("reviewed_lookalikes", _EXCEPT_DRILL),
    LotField("weights", _EXCEPT_DRILL),
    # These depend on the lot's size, as `margin` does, so each new lot scales or drops them.
    LotField("mark", CopyTo.NONE),
    LotField("sealed_limits", CopyTo.NONE),
    LotField("valued_contents", CopyTo.NONE),
    LotField("weighed_contents", CopyTo.NONE),
    # Identity and history.
    LotField("id", CopyTo.NONE),
    LotField("auction", CopyTo.SLICE),
    LotField("code", CopyTo.SECOND_AUCTION),
    LotField("follows", CopyTo.SLICE),
    LotField("slice_of", _EXCEPT_DRILL),
    LotField("changed_in_version", CopyTo.NONE),
    LotField("withdrawn_at", CopyTo.NONE),
)
PUBLISHED_LOT_FIELDS = tuple(field for field in LOT_FIELDS if field.label)
LOT_FIELD_LABELS = {field.name: field.label for field in PUBLISHED_LOT_FIELDS}


def copied_values(lot: Lot, target: CopyTo) -> dict[str, object]:
    return {field.name: getattr(lot, field.name) for field in LOT_FIELDS if target in field.copy_to}
