"""Reads a ledger's events from JSON, and collects all errors. `auction_reader` reads those with bids."""

import re
from collections.abc import Callable, Iterator, Set
from contextlib import suppress
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import cast, get_args

from auctions.rules.field_reader import FieldReader, printable
from auctions.rules.rulebooks import RULEBOOKS
from auctions.rules.values import DEFAULTER, HOUSE, SCALE
from dmsite.conf import limits
from dmsite.errors import raise_if_errors, require
from dmsite.memo import reusable
from dmsite.money import MINOR_PLACES, format_plain, from_units
from waterfall.rules.ledger.events import (
    HOUSE_ACCOUNT,
    HOUSE_RESOURCES,
    Balances,
    CoolingOff,
    CoolingOffChange,
    Cost,
    Declaration,
    Event,
    FiguresChange,
    Movement,
    MovementKind,
    Order,
    RegisterChange,
    RegisterMember,
    Release,
    Replenishment,
    Resource,
    Statement,
)
from waterfall.rules.steps import OrderStep, Portion

_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}").fullmatch
# A standing over the most lots, each with the longest figures, needs about 20,000 digits.
_FRACTION = re.compile(r"([0-9]{1,30000})/([1-9][0-9]{0,30000})").fullmatch
_MOST_STEPS = 2 * limits.PARTIES + 10
_FIGURES = {"rulebook", "margin", "fund", "specific_wwr", "customer_accounts"}
_RESOURCES = {HOUSE: HOUSE_RESOURCES, DEFAULTER: ("margin", "fund")}
_EVENTS_REUSED = 512
_PARTY_RESOURCES = ("fund", "assessment", "deposit")


@reusable(_EVENTS_REUSED)
def read_event(source: object, currency: str) -> Event:
    """An event as `writer.write_event` wrote it."""
    require(isinstance(source, dict), "An event must be a JSON object.")
    row = FieldReader(cast("dict[str, object]", source), "", [])
    row.require("type")
    kind, day = row.choice("type", READERS), read_date(row)
    raise_if_errors(row.errors)
    event = READERS[kind](row, day or date.min, MINOR_PLACES[currency])
    raise_if_errors(row.errors)
    return event


def read_date(row: FieldReader) -> date | None:
    text = row.identifier("date")
    if _DATE(text):
        with suppress(ValueError):
            return date.fromisoformat(text)
    if text:
        row.add_error("date", 'This must be a date as YYYY-MM-DD, such as "2027-03-01".')
    return None


def allow_event_fields(row: FieldReader, names: Set[str]) -> None:
    row.allow_only({"type", "date", *names})


def optional_id(row: FieldReader, name: str) -> str:
    if row.values.get(name) == "":
        row.add_error(name, "This cannot be empty.")
    return row.text(name)


def read_house(parent: FieldReader, places: int) -> dict[str, int]:
    house = parent.nested("house")
    house.allow_only(set(HOUSE_RESOURCES))
    return {name: house.units(name, places) or 0 for name in HOUSE_RESOURCES}


def read_members(parent: FieldReader, places: int) -> list[RegisterMember]:
    members: dict[str, RegisterMember] = {}
    for row in parent.rows("members", limits.PARTIES):
        row.allow_only({"id", "name", "fund", "wwr_fund", "assessment", "margin"})
        margin = _by_name(row, "margin", limits.DIGITS, None)
        member = RegisterMember(
            id=row.identifier("id"),
            name=row.text("name"),
            fund=row.units("fund", places) or 0,
            wwr_fund=row.units("wwr_fund", places) or 0,
            assessment=row.units("assessment", places) or 0,
            margin={group: format_plain(from_units(each, limits.DIGITS)) for group, each in margin.items()},
        )
        if member.id in (HOUSE, DEFAULTER):
            row.add_error("id", f'The id "{member.id}" is reserved.')
        elif member.id in members:
            row.add_error("id", f'The id "{printable(member.id)}" is used twice.')
        elif member.id:
            members[member.id] = member
    return list(members.values())


def read_cooling_off(parent: FieldReader) -> CoolingOff | None:
    terms = parent.nested("cooling_off")
    if not isinstance(parent.values.get("cooling_off"), dict):
        return None
    terms.allow_only({"days", "longest_days", "multiple"})
    terms.require("days", "longest_days", "multiple")
    return CoolingOff(
        days=terms.units("days", 0) or 0,
        longest_days=terms.units("longest_days", 0) or 0,
        multiple=Fraction(terms.units("multiple", limits.DIGITS) or 0, SCALE),
    )


def read_costs(event: FieldReader, places: int) -> list[Cost]:
    costs = []
    for row in event.rows("costs", limits.COSTS_IN_EVENT):
        row.allow_only({"amount", "account", "description"})
        row.require("amount")
        amount = row.units("amount", places, signed=True) or 0
        costs.append(Cost(amount, optional_id(row, "account") or HOUSE_ACCOUNT, row.text("description")))
    return costs


def _by_name(parent: FieldReader, name: str, places: int, limit: int | None) -> dict[str, int]:
    amounts = parent.nested(name)
    if limit and len(amounts.values) > limit:
        parent.add_error(name, f"There are {len(amounts.values):,} entries, and the limit is {limit:,}.")
        return {}
    return {key: amounts.units(key, places) or 0 for key in amounts.values}


def _customer_accounts(row: FieldReader, places: int) -> dict[str, int]:
    accounts = _by_name(row, "customer_accounts", places, limits.CUSTOMER_ACCOUNTS)
    if accounts.pop(HOUSE_ACCOUNT, None) is not None:
        row.add_error("customer_accounts.house", 'A customer account cannot be called "house".')
    if accounts.pop("", None) is not None:
        row.add_error("customer_accounts", "An account's id cannot be empty.")
    return accounts


def _declaration(row: FieldReader, day: date, places: int) -> Declaration:
    allow_event_fields(row, {"id", "member", *_FIGURES})
    row.require("rulebook")
    return Declaration(
        date=day,
        id=row.identifier("id"),
        member=row.identifier("member"),
        rulebook=row.choice("rulebook", RULEBOOKS),
        margin=row.units("margin", places) or 0,
        fund=row.units("fund", places),
        specific_wwr=row.flag("specific_wwr"),
        customer_accounts=_customer_accounts(row, places),
    )


def _release(row: FieldReader, day: date, places: int) -> Release:
    allow_event_fields(row, {"id", "default", "costs", "given", "follows", "sold", "boycotters", "order"})
    row.require("order")
    return Release(
        date=day,
        id=row.identifier("id"),
        default=row.identifier("default"),
        order=_order(row.nested("order"), places),
        costs=read_costs(row, places),
        sold=row.flag("sold"),
        boycotters=frozenset(_ids(row, "boycotters")),
        follows=optional_id(row, "follows"),
        given=_given(row, places),
    )


def _statement(row: FieldReader, day: date, places: int) -> Statement:
    allow_event_fields(row, {"id", "default", "costs", "given", "order_of"})
    return Statement(
        date=day,
        id=row.identifier("id"),
        default=row.identifier("default"),
        costs=read_costs(row, places),
        order_of=optional_id(row, "order_of"),
        given=_given(row, places),
    )


def _replenishment(row: FieldReader, day: date, places: int) -> Replenishment:
    allow_event_fields(row, {"payer", "resource", "amount"})
    row.require("amount")
    return Replenishment(
        date=day,
        payer=row.identifier("payer"),
        resource=row.choice("resource", HOUSE_RESOURCES, "fund"),
        amount=row.units("amount", places, zero=False) or 0,
    )


def _register(row: FieldReader, day: date, places: int) -> RegisterChange:
    allow_event_fields(row, {"house", "members"})
    return RegisterChange(
        date=day,
        house=read_house(row, places) if row.has("house") else None,
        members=read_members(row, places) if row.has("members") else None,
    )


def _cooling_off(row: FieldReader, day: date, _places: int) -> CoolingOffChange:
    allow_event_fields(row, {"cooling_off"})
    return CoolingOffChange(date=day, cooling_off=read_cooling_off(row))


def _figures(row: FieldReader, day: date, places: int) -> FiguresChange:
    allow_event_fields(row, {"default", "house", *_FIGURES})
    return FiguresChange(
        date=day,
        default=row.identifier("default"),
        rulebook=row.choice("rulebook", RULEBOOKS) or None,
        margin=row.units("margin", places),
        fund=row.units("fund", places),
        specific_wwr=row.flag("specific_wwr") if row.has("specific_wwr") else None,
        customer_accounts=_customer_accounts(row, places) if row.has("customer_accounts") else None,
        house=read_house(row, places) if row.has("house") else None,
    )


def _balances(row: FieldReader, day: date, places: int) -> Balances:
    allow_event_fields(row, {"to_replenish", "in_default", "assessed", "assessment_used"})
    owed = _amounts(row, "to_replenish", places)
    for payer, name in owed:
        if payer == DEFAULTER or name not in HOUSE_RESOURCES:
            row.nested("to_replenish").nested(payer).add_error(name, "This is never replenished.")
    return Balances(
        date=day,
        to_replenish=owed,
        in_default=frozenset(_ids(row, "in_default")),
        assessed=_by_name(row, "assessed", places, None),
        assessment_used=_by_name(row, "assessment_used", places, None),
    )


READERS: dict[str, Callable[[FieldReader, date, int], Event]] = {
    "default": _declaration,
    "statement": _statement,
    "replenishment": _replenishment,
    "register": _register,
    "release": _release,
    "cooling_off": _cooling_off,
    "figures": _figures,
    "balances": _balances,
}


def _ids(row: FieldReader, name: str) -> Iterator[str]:
    for index, item in enumerate(row.items(name, limits.PARTIES)):
        if isinstance(item, str) and item:
            yield item
        else:
            row.add_error(f"{name}[{index}]", "This must be an id, in quotes.")


def _amounts(parent: FieldReader, name: str, places: int) -> dict[Resource, int]:
    """Payer, then resource, then amount. Zeros are left out."""
    payers = parent.nested(name)
    amounts: dict[Resource, int] = {}
    for payer in payers.values:
        resources, known = payers.nested(payer), _RESOURCES.get(payer, _PARTY_RESOURCES)
        resources.allow_only(set(known))
        amounts |= {Resource(payer, each): resources.units(each, places) or 0 for each in known}
    return {resource: amount for resource, amount in amounts.items() if amount}


def _given(event: FieldReader, places: int) -> list[Movement] | None:
    if not event.has("given"):
        return None
    return [_movement(row, places) for row in event.rows("given", limits.COSTS_IN_EVENT)]


def _movement(row: FieldReader, places: int) -> Movement:
    row.allow_only({"kind", "order", "step", "label", "amounts", "held"})
    row.require("kind", "amounts")
    amounts = _amounts(row, "amounts", places)
    if len({payer for payer, _ in amounts}) < len(amounts):
        row.add_error("amounts", "A payer has only one resource in a step.")
    return Movement(
        kind=cast("MovementKind", row.choice("kind", get_args(MovementKind), "draw")),
        order=row.text("order"),
        step=row.identifier("step"),
        label=row.text("label"),
        amounts=amounts,
        held=_amounts(row, "held", places),
    )


def _order(order: FieldReader, places: int) -> Order:
    order.allow_only({"sizes", "steps"})
    reached: dict[Resource, Fraction] = {}
    steps = [_step(row, reached) for row in order.rows("steps", _MOST_STEPS)]
    return Order(steps=steps, sizes=_amounts(order, "sizes", places))


def _step(row: FieldReader, reached: dict[Resource, Fraction]) -> OrderStep:
    """`reached` says how much of each resource the earlier steps hold, so that no part is used twice."""
    row.allow_only({"key", "label", "kind", "portions"})
    payers, portions = row.nested("portions"), {}
    for payer in payers.values:
        entry = payers.nested(payer)
        entry.allow_only({"resource", "start", "end"})
        entry.require("resource")
        name = entry.choice("resource", _RESOURCES.get(payer, _PARTY_RESOURCES))
        portion = Portion(name, _fraction(entry, "start", 0), _fraction(entry, "end", 1))
        if not reached.get(Resource(payer, name), 0) <= portion.start <= portion.end <= 1:
            payers.add_error(payer, "A resource's portions must run from 0 to at most 1, with no overlap.")
        portions[payer], reached[Resource(payer, name)] = portion, portion.end
    return OrderStep(row.identifier("key"), row.text("label"), row.text("kind"), portions)


def _fraction(row: FieldReader, name: str, default: int) -> Fraction:
    text = row.text(name)
    if match := _FRACTION(text):
        return Fraction(int(Decimal(match[1])), int(Decimal(match[2])))
    if text:
        row.add_error(name, 'This must be a fraction, such as "2/3".')
    return Fraction(default)
