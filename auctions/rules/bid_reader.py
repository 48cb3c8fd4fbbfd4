"""Parses a bid's JSON. A bid that breaks an auction rule is still parsed, and is found void later."""

from collections.abc import Collection, Mapping
from typing import Any, get_args

from auctions.rules.case_format import BidAccount, BidData, BidRuling, CaseBid
from auctions.rules.field_reader import FieldReader, parse_scaled, printable
from auctions.rules.rulebooks import Rulebook
from auctions.rules.values import LEVELS, ONE_PERCENT, SCALE, Bid
from dmsite.conf import limits
from dmsite.errors import raise_if_errors
from dmsite.money import WHOLE_LOT

_RequiredFields = tuple[str, str, str, int, int]
"""A bid's id, bidder, lot, size and worth."""

_SIZE_UNIT = SCALE // ONE_PERCENT
_FREE_TEXT = ("customer", "margin_account", "desk", "contact")
_PLAIN = {"id", "bidder", "lot", "size", "price", "cash", "account"}
_ALL = set(CaseBid.__annotations__)
_ACCOUNTS, _RULINGS = get_args(BidAccount), get_args(BidRuling)


def read_bids(
    case: FieldReader, rulebook: Rulebook | None, parties: Collection[str], lots: Collection[str]
) -> tuple[Bid, ...]:
    bids: dict[str, Bid] = {}
    for row in case.rows("bids", limits.BIDS_IN_CASE):
        bid_id, bidder, lot, size, worth = _required_fields_fast(
            row.values, parties, lots
        ) or _required_fields(row, parties, lots)
        if bid_id in bids and bid_id:
            row.add_error("id", f'The id "{printable(bid_id)}" is used twice.')
        all_or_nothing, ruling = (False, "") if _is_plain(row.values) else _options(row, rulebook)
        bids[bid_id] = Bid(bid_id, bidder, lot, size, worth, worth * LEVELS // size, all_or_nothing, ruling)
    return tuple(bids.values())


def _required_fields(row: FieldReader, parties: Collection[str], lots: Collection[str]) -> _RequiredFields:
    ids = row.identifier("id"), row.reference("bidder", parties, "party"), row.reference("lot", lots, "lot")
    return *ids, *_size_and_worth(row)


def _required_fields_fast(
    values: Mapping[str, Any], parties: Collection[str], lots: Collection[str]
) -> _RequiredFields | None:
    """A fast path for `_required_fields`. None if the bid is unusual or may have an error."""
    try:
        bid_id, bidder, lot = values["id"], values["bidder"], values["lot"]
        known = bid_id and str.isascii(bid_id) and bidder in parties and lot in lots
    except (KeyError, TypeError):
        return None
    figures = _size_and_worth_fast(values)
    return (bid_id, bidder, lot, *figures) if known and figures else None


def _size_and_worth_fast(values: Mapping[str, object]) -> tuple[int, int] | None:
    """`_size_and_worth` without error messages. None if there may be an error."""
    try:
        size, remainder = divmod(parse_scaled(values["size"]), _SIZE_UNIT)
        worth = (
            parse_scaled(values["price"]) * size
            if "price" in values
            else parse_scaled(values["cash"]) * WHOLE_LOT
        )
    except (KeyError, ValueError):
        return None
    return (
        (size, worth) if size > 0 and not remainder and not ("price" in values and "cash" in values) else None
    )


def read_own_bid(source: BidData, index: int = 0) -> Bid:
    """A bid as a firm sends it, without id and bidder. Its index in the list becomes its id."""
    figures, lot, all_or_nothing = _size_and_worth_fast(source), source.get("lot"), False
    if not (figures and isinstance(lot, str) and lot.isascii()) or "all_or_nothing" in source:
        row = FieldReader(source, f"bids[{index}]", [])
        figures, lot, all_or_nothing = _size_and_worth(row), row.text("lot"), row.flag("all_or_nothing")
        raise_if_errors(row.errors)
    size, worth = figures
    return Bid(str(index), "", lot, size, worth, worth * LEVELS // size, all_or_nothing)


def _size_and_worth(row: FieldReader) -> tuple[int, int]:
    size = row.size("size")
    if size is None:
        row.require("size")
        size = WHOLE_LOT
    if not row.has("cash"):
        price = row.number("price")
        if price is None and not row.has("price"):
            row.add_error("price", "A bid needs its price or its cash.")
        return size, (price or 0) * size
    if row.has("price"):
        row.add_error("cash", "A bid states its price or its cash, not both.")
    return size, (row.number("cash") or 0) * WHOLE_LOT


def _is_plain(values: Mapping[str, object]) -> bool:
    return values.keys() <= _PLAIN and values.get("account") in (None, "house", "customer")


def _options(row: FieldReader, rulebook: Rulebook | None) -> tuple[bool, str]:
    row.allow_only(_ALL)
    for name in _FREE_TEXT:
        if name in row.values:
            row.text(name)
    account = row.choice("account", _ACCOUNTS)
    if account == "sponsored" and rulebook and not rulebook.sponsored_principals:
        row.add_error("account", f"{rulebook.name} has no sponsored principals.")
    return row.flag("all_or_nothing"), row.choice("ruling", _RULINGS)
