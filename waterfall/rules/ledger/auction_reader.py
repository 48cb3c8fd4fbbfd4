"""Reads an `auction` event of a ledger file, by making a case of it."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date

from auctions.rules.auction import run_auction
from auctions.rules.case_reader import read_case
from auctions.rules.field_reader import FieldReader, printable
from auctions.rules.rulebooks import RULEBOOKS
from auctions.rules.values import Case
from dmsite.conf import limits
from dmsite.errors import FieldError, Refused
from waterfall.rules.ledger.auctions import summarize_settlement
from waterfall.rules.ledger.defaults import DefaultState
from waterfall.rules.ledger.events import HOUSE_ACCOUNT, Order, Release
from waterfall.rules.ledger.reader import allow_event_fields, optional_id, read_costs
from waterfall.rules.ledger.state import Ledger
from waterfall.rules.ledger.writer import JsonObject, write_member
from waterfall.rules.settlement import Settlement, settle

_AS_IN_A_CASE = ("lots", "bids", "direct_customers", "options", "members")
_LEDGER_KNOWS = ("fund_used", "assessment_used")


def read_auction(row: FieldReader, day: date, ledger: Ledger) -> tuple[Release, Settlement | None]:
    """If the auction has errors, it is not run, and the release has an empty order."""
    allow_event_fields(row, {"id", "default", "follows", "costs", *_AS_IN_A_CASE})
    auction, default_id = row.identifier("id"), row.identifier("default")
    follows, costs = optional_id(row, "follows"), read_costs(row, ledger.places)
    empty = Release(
        date=day,
        id=auction,
        default=default_id,
        order=Order(steps=(), sizes={}),
        costs=costs,
        follows=follows,
    )
    default = ledger.defaults.get(default_id)
    if default is None:
        return empty, None
    case = _case(row, ledger, default)
    weights = {
        str(lot.values.get("id")): _weights(lot, default) for lot in _objects(row, "lots", limits.LOTS)
    }
    for member in _objects(row, "members", limits.PARTIES):
        for name in member.values.keys() & _LEDGER_KNOWS:
            member.add_error(name, "There is no such field: the ledger knows what has been used.")
    _check_bidders(row, ledger)
    if case is None or row.errors:
        return empty, None
    settlement = settle(run_auction(case))
    release = summarize_settlement(
        settlement,
        day=day,
        auction=auction,
        default=default_id,
        costs=costs,
        weights=weights,
        follows=follows,
        deposits={},
    )
    return release, settlement


def _case(row: FieldReader, ledger: Ledger, default: DefaultState) -> Case | None:
    source: JsonObject = {
        "format": 1,
        "rulebook": default.rulebook,
        "currency": ledger.currency,
        "defaulter": {"specific_wwr": default.specific_wwr},
        **{name: row.values.get(name) for name in _AS_IN_A_CASE},
    }
    if not row.has("members"):
        source["members"] = _survivors(ledger, default)
    if isinstance(lots := source["lots"], list | tuple):
        source["lots"] = [_without_accounts(lot) for lot in lots]
    try:
        case = read_case(source, former_members=ledger.in_default)
    except Refused as refusal:
        row.errors += [FieldError(error.message, f"{row.path}.{error.field}") for error in refusal.errors]
        return None
    in_breach = {
        member: replace(case.members[member], in_breach=True)
        for member in case.members.keys() & default.boycotters
    }
    return replace(case, members={**case.members, **in_breach})


def _survivors(ledger: Ledger, default: DefaultState) -> list[JsonObject]:
    wwr_funds = RULEBOOKS[default.rulebook].wwr_funds
    return [
        write_member(member if wwr_funds else replace(member, wwr_fund=0), ledger.places)
        for member in ledger.members.values()
        if member.id not in ledger.in_default
    ]


def _without_accounts(lot: object) -> object:
    return (
        {name: value for name, value in lot.items() if name != "accounts"} if isinstance(lot, dict) else lot
    )


def _objects(row: FieldReader, name: str, limit: int) -> list[FieldReader]:
    """The objects in a list whose other errors the case's reader reports."""
    rows = FieldReader(row.values, row.path, []).rows(name, limit)
    return [FieldReader(each.values, each.path, row.errors) for each in rows]


def _weights(lot: FieldReader, default: DefaultState) -> Mapping[str, int]:
    accounts, errors_before = lot.nested("accounts"), len(lot.errors)
    weights = {name: accounts.units(name, limits.DIGITS) or 0 for name in accounts.values}
    if weights and not any(weights.values()) and len(lot.errors) == errors_before:
        lot.add_error("accounts", "At least one weight must be above 0.")
    for name in weights:
        if name != HOUSE_ACCOUNT and name not in default.customer_accounts:
            accounts.add_error(name, f'There is no account "{printable(name)}".')
    return weights


def _check_bidders(row: FieldReader, ledger: Ledger) -> None:
    bids = row.values.get("bids")
    for index, bid in enumerate(bids if isinstance(bids, list | tuple) else ()):
        bidder = bid.get("bidder") if isinstance(bid, dict) else None
        if isinstance(bidder, str) and bidder in ledger.in_default and bid.get("ruling") != "invalidated":
            message = f'"{printable(bidder)}" is in default, so its bid must have the ruling invalidated.'
            row.add_error(f"bids[{index}].bidder", message)
