"""From a bid's JSON to a value. A bid that breaks a rule of the auction is read, and is void later."""

from collections.abc import Collection, Mapping
from typing import Any

from auctions.rules.fields import Fields, shown
from auctions.rules.rulebooks import Rulebook
from auctions.rules.values import LEVELS, Bid
from dmsite import limits
from dmsite.faults import Fault, refuse_any
from dmsite.money import WHOLE_LOT

_FREE_TEXT = ("customer", "margin_account", "desk", "contact")
_ESSENTIAL = {"id", "bidder", "lot", "size", "price", "cash"}
_ALL = {*_ESSENTIAL, *_FREE_TEXT, "all_or_nothing", "account", "ruling"}


def read_bids(
    case: Fields, rulebook: Rulebook | None, parties: Collection[str], lots: Collection[str]
) -> tuple[Bid, ...]:
    bids: dict[str, Bid] = {}
    for row in case.rows("bids", limits.BIDS_IN_CASE):
        bid_id = row.identifier("id")
        if bid_id in bids and bid_id:
            row.fault("id", f'The id "{shown(bid_id)}" is used twice.')
        bidder = row.reference("bidder", parties, "party")
        lot = row.reference("lot", lots, "lot")
        size, worth = _size_and_worth(row)
        all_or_nothing, ruling = (False, "") if row.values.keys() <= _ESSENTIAL else _options(row, rulebook)
        bids[bid_id] = Bid(bid_id, bidder, lot, size, worth, worth * LEVELS // size, all_or_nothing, ruling)
    return tuple(bids.values())


def read_own_bid(source: Mapping[str, Any], index: int = 0) -> Bid:
    """A bid as a firm sends it, without id and bidder. Its place in the list becomes its id."""
    faults: list[Fault] = []
    row = Fields(dict(source), f"bids[{index}]", faults)
    size, worth = _size_and_worth(row)
    bid = Bid(
        str(index), "", row.text("lot"), size, worth, worth * LEVELS // size, row.flag("all_or_nothing")
    )
    refuse_any(faults)
    return bid


def _size_and_worth(row: Fields) -> tuple[int, int]:
    size = row.size("size")
    if size is None:
        row.need("size")
        size = WHOLE_LOT
    if not row.has("cash"):
        price = row.number("price")
        if price is None and not row.has("price"):
            row.fault("price", "A bid needs its price or its cash.")
        return size, (price or 0) * size
    if row.has("price"):
        row.fault("cash", "A bid states its price or its cash, not both.")
    return size, (row.number("cash") or 0) * WHOLE_LOT


def _options(row: Fields, rulebook: Rulebook | None) -> tuple[bool, str]:
    row.only(_ALL)
    for name in _FREE_TEXT:
        if name in row.values:
            row.text(name)
    account = row.choice("account", ("house", "customer", "sponsored"))
    if account == "sponsored" and rulebook and not rulebook.sponsored_principals:
        row.fault("account", f"{rulebook.name} has no sponsored principals.")
    return row.flag("all_or_nothing"), row.choice("ruling", ("excluded", "invalidated", "accepted"))
