"""A ledger's events as JSON (docs/ledger.md). `reader.read_event` reads each back."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import assert_never

from dmsite.conf.limits import DIGITS
from dmsite.money import MINOR_PLACES, format_plain, format_units, rounded
from waterfall.rules.ledger.events import (
    HOUSE_ACCOUNT,
    Amounts,
    Balances,
    CoolingOff,
    CoolingOffChange,
    Cost,
    Declaration,
    Event,
    FiguresChange,
    Movement,
    Order,
    RegisterChange,
    RegisterMember,
    Release,
    Replenishment,
    Statement,
)
from waterfall.rules.result_format import ChargesByPayer
from waterfall.rules.steps import Portion

JsonObject = dict[str, object]


def write_ledger(currency: str, events: Iterable[JsonObject], *, title: str = "") -> JsonObject:
    """A file that starts from an empty register, which its events fill."""
    head = {"kind": "ledger", "format": 1, "title": title or None, "currency": currency}
    return _present({**head, "members": [], "events": list(events)})


def write_event(event: Event, currency: str) -> JsonObject:
    kind, fields = _type_and_fields(event, MINOR_PLACES[currency])
    return _present({"type": kind, "date": event.date.isoformat(), **fields})


def _type_and_fields(event: Event, places: int) -> tuple[str, JsonObject]:
    match event:
        case Declaration():
            return "default", {"id": event.id, "member": event.member, **_figures(event, places)}
        case Release():
            return "release", {
                **_settlement(event, places),
                "follows": event.follows or None,
                "sold": event.sold,
                "boycotters": sorted(event.boycotters),
                "order": _order(event.order, places),
            }
        case Statement():
            return "statement", {**_settlement(event, places), "order_of": event.order_of or None}
        case Replenishment():
            amount = format_units(event.amount, places)
            return "replenishment", {"payer": event.payer, "resource": event.resource, "amount": amount}
        case RegisterChange():
            members = (
                None if event.members is None else [write_member(each, places) for each in event.members]
            )
            return "register", {"house": _by_name(event.house, places), "members": members}
        case CoolingOffChange():
            return "cooling_off", {"cooling_off": event.cooling_off and _cooling_off(event.cooling_off)}
        case FiguresChange():
            house = _by_name(event.house, places)
            return "figures", {"default": event.default, **_figures(event, places), "house": house}
        case Balances():
            return "balances", {
                "to_replenish": write_amounts(event.to_replenish, places),
                "in_default": sorted(event.in_default),
                "assessed": _by_name(event.assessed, places),
                "assessment_used": _by_name(event.assessment_used or None, places),
            }
        case _:
            assert_never(event)


def _present(fields: Mapping[str, object]) -> JsonObject:
    return {name: value for name, value in fields.items() if value is not None}


def write_amounts(amounts: Amounts, places: int) -> ChargesByPayer:
    """Payer, then resource, then amount. Zeros are left out."""
    by_payer: ChargesByPayer = {}
    for (payer, name), amount in sorted(amounts.items()):
        if amount:
            by_payer.setdefault(payer, {})[name] = format_units(amount, places)
    return by_payer


def _by_name(amounts: Mapping[str, int] | None, places: int) -> dict[str, str] | None:
    return None if amounts is None else {name: format_units(each, places) for name, each in amounts.items()}


def write_member(member: RegisterMember, places: int) -> JsonObject:
    return _present(
        {
            "id": member.id,
            "name": member.name or None,
            "fund": format_units(member.fund, places),
            "wwr_fund": format_units(member.wwr_fund, places) if member.wwr_fund else None,
            "assessment": format_units(member.assessment, places),
            "margin": dict(member.margin) or None,
        }
    )


def _cooling_off(terms: CoolingOff) -> JsonObject:
    multiple = format_plain(rounded(terms.multiple, DIGITS))
    return {"days": terms.days, "longest_days": terms.longest_days, "multiple": multiple}


def _figures(event: Declaration | FiguresChange, places: int) -> JsonObject:
    return {
        "rulebook": event.rulebook,
        "margin": None if event.margin is None else format_units(event.margin, places),
        "fund": None if event.fund is None else format_units(event.fund, places),
        "specific_wwr": event.specific_wwr,
        "customer_accounts": _by_name(event.customer_accounts, places),
    }


def _settlement(event: Release | Statement, places: int) -> JsonObject:
    return {
        "id": event.id,
        "default": event.default,
        "costs": [_cost(cost, places) for cost in event.costs],
        "given": None if event.given is None else [write_movement(each, places) for each in event.given],
    }


def _cost(cost: Cost, places: int) -> JsonObject:
    return _present(
        {
            "amount": format_units(cost.amount, places),
            "account": None if cost.account == HOUSE_ACCOUNT else cost.account,
            "description": cost.description or None,
        }
    )


def write_movement(movement: Movement, places: int) -> JsonObject:
    return _present(
        {
            "kind": movement.kind,
            "order": movement.order or None,
            "step": movement.step,
            "label": movement.label,
            "amounts": write_amounts(movement.amounts, places),
            "held": write_amounts(movement.held, places) or None,
        }
    )


def _order(order: Order, places: int) -> JsonObject:
    steps = [
        {
            "key": step.key,
            "label": step.label,
            "kind": step.kind,
            "portions": {payer: _portion(portion) for payer, portion in step.portions.items()},
        }
        for step in order.steps
    ]
    return {"sizes": write_amounts(order.sizes, places), "steps": steps}


def _portion(portion: Portion) -> JsonObject:
    start = None if portion.start == 0 else _fraction(portion.start)
    end = None if portion.end == 1 else _fraction(portion.end)
    return _present({"resource": portion.resource, "start": start, "end": end})


def _fraction(part: Fraction) -> str:
    # Through Decimal, because Python refuses to print an int of thousands of digits.
    return f"{Decimal(part.numerator)}/{Decimal(part.denominator)}"
