"""A ledger's result as JSON, with what explains it (docs/ledger.md). Numbers are decimal strings."""

from collections.abc import Mapping
from typing import NotRequired, TypedDict, final

from dmsite.money import format_units
from waterfall.rules.ledger.defaults import DefaultState
from waterfall.rules.ledger.explanations import explain_difference, explain_movement
from waterfall.rules.ledger.state import Ledger, Outcome
from waterfall.rules.ledger.writer import write_amounts
from waterfall.rules.result import result_of
from waterfall.rules.result_format import ChargesByPayer, LotResult
from waterfall.rules.settlement import Settlement


class AccountResult(TypedDict):
    loss: str
    shortfall: str
    surplus: str


class DefaultResult(TypedDict):
    loss: str
    uncovered: str
    surplus: str
    charges: ChargesByPayer
    accounts: dict[str, AccountResult]
    overcharged: NotRequired[str]
    overdrawn: NotRequired[ChargesByPayer]


class MovementResult(TypedDict):
    kind: str
    order: str | None
    step: str
    amounts: ChargesByPayer
    explanation: str


class EventResult(TypedDict):
    default: str
    order: str | None
    loss: str
    uncovered: str
    explanation: str
    movements: list[MovementResult]
    paid_out: ChargesByPayer


class AuctionResult(TypedDict):
    lots: dict[str, LotResult]
    void: dict[str, str]
    non_bidders: list[str]


@final
class LedgerResult(TypedDict):
    currency: str
    defaults: dict[str, DefaultResult]
    changes: dict[str, ChargesByPayer]
    to_replenish: ChargesByPayer
    paid_out: ChargesByPayer
    events: dict[str, EventResult]
    auctions: dict[str, AuctionResult]


def ledger_result(ledger: Ledger, auctions: Mapping[str, AuctionResult] | None = None) -> LedgerResult:
    places = ledger.places
    return {
        "currency": ledger.currency,
        "defaults": {name: _default(default, places) for name, default in ledger.defaults.items()},
        "changes": {name: write_amounts(each.changes, places) for name, each in ledger.outcomes.items()},
        "to_replenish": write_amounts(ledger.to_replenish, places),
        "paid_out": write_amounts(ledger.paid_out, places),
        "events": {name: _event(outcome, ledger) for name, outcome in ledger.outcomes.items()},
        "auctions": dict(auctions or {}),
    }


def auction_result(settlement: Settlement) -> AuctionResult:
    """The part of an auction's own result that does not depend on what is available."""
    result = result_of(settlement)
    return {"lots": result["lots"], "void": result["void"], "non_bidders": result["non_bidders"]}


def _default(default: DefaultState, places: int) -> DefaultResult:
    result: DefaultResult = {
        "loss": format_units(default.net_loss, places),
        "uncovered": format_units(default.uncovered, places),
        "surplus": format_units(default.surplus, places),
        "charges": write_amounts(default.charges, places),
        "accounts": {
            name: {
                "loss": format_units(account.loss, places),
                "shortfall": format_units(account.shortfall, places),
                "surplus": format_units(account.surplus, places),
            }
            for name, account in sorted(default.accounts.items())
        },
    }
    if default.overcharged:
        result["overcharged"] = format_units(default.overcharged, places)
    if default.overdrawn:
        result["overdrawn"] = write_amounts(default.overdrawn, places)
    return result


def _event(outcome: Outcome, ledger: Ledger) -> EventResult:
    return {
        "default": outcome.default,
        "order": outcome.order or None,
        "loss": format_units(outcome.net_loss, ledger.places),
        "uncovered": format_units(outcome.uncovered, ledger.places),
        "explanation": explain_difference(outcome, ledger.currency),
        "movements": [
            {
                "kind": movement.kind,
                "order": movement.order or None,
                "step": movement.step,
                "amounts": write_amounts(movement.amounts, ledger.places),
                "explanation": explain_movement(movement, ledger.currency),
            }
            for movement in outcome.movements
        ],
        "paid_out": write_amounts(outcome.paid_out, ledger.places),
    }
