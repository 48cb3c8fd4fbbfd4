"""Why each draw and return is what it is."""

from collections.abc import Mapping

from auctions.rules.wording import ExplanationStep
from dmsite.money import MINOR_PLACES, format_money, from_units
from waterfall.rules.ledger.events import PLAIN_ORDER, Movement, Resource
from waterfall.rules.ledger.state import Outcome

OrderNames = Mapping[str, str]
"""How to call an auction, by its id. One that is missing is called by its id."""

_RESOURCES = {"fund": "guaranty fund contribution", "initial": "initial contribution"}
_RETURN_ORDER = (
    "Assessments go back first, then funds and deposits, then the first layers in reverse. "
    "Within each kind the latest draw goes first, after any of an auction that the statement names."
)
_DRAW_ORDER = "Each step is used up before the next, and holds only what is still available."
_AS_GIVEN = "These amounts are taken as they were released."


def explain_outcome(
    outcome: Outcome, currency: str, names: OrderNames | None = None
) -> list[ExplanationStep]:
    """For the clearing house: what had to move, each draw and return, and what is left."""
    texts = [explain_difference(outcome, currency)]
    texts += [explain_movement(movement, currency, names) for movement in outcome.movements]
    if paid_out := sum(outcome.paid_out.values()):
        texts.append(
            f"{_money(paid_out, currency)} of this is more than its payers have to replenish, and is paid out in cash."
        )
    if outcome.uncovered:
        texts.append(
            f"{_money(outcome.uncovered, currency)} is uncovered, until the next auction or statement tries again."
        )
    return [ExplanationStep(text) for text in texts]


def explain_difference(outcome: Outcome, currency: str) -> str:
    difference = max(outcome.net_loss, 0) - outcome.charged_before
    start = (
        f"The default's net loss is now {_money(outcome.net_loss, currency)}, and "
        f"{_money(outcome.charged_before, currency)} was charged before"
    )
    if outcome.given and sum(outcome.changes.values()) != difference - outcome.uncovered:
        return f"{start}. {_AS_GIVEN}"
    if difference > 0:
        return f"{start}, so {_money(difference, currency)} is to be drawn. {_DRAW_ORDER}"
    if difference < 0:
        return f"{start}, so {_money(-difference, currency)} goes back. {_RETURN_ORDER}"
    return f"{start}, so the total stays the same."


def explain_movement(movement: Movement, currency: str, names: OrderNames | None = None) -> str:
    moved, held = sum(movement.amounts.values()), sum(movement.held.values())
    amount, whole = _money(moved, currency), _money(held, currency)
    shared = ", in proportion to what each payer has in it" if len(movement.held) > 1 else ""
    if movement.kind == "correction":
        text = f"{amount} goes back, because it was not available to this default."
    elif movement.kind == "draw":
        text = f"{amount} is drawn."
        if held:
            text = f"All {whole} is drawn." if moved == held else f"{amount} of {whole} is drawn{shared}."
    elif moved < held:
        text = f"{amount} of the {whole} still in this draw goes back{shared}."
    else:
        text = f"All {whole} of this draw goes back." if held else f"{amount} goes back."
    return f"{_heading(movement, names)} {text}"


def explain_own_changes(
    outcome: Outcome, payer: str, currency: str, names: OrderNames | None = None
) -> list[ExplanationStep]:
    """For a firm. It gives no other firm's figure, no total and nothing of the loss."""
    texts = [
        f"{_heading(movement, names)} {_own_part(movement, resource, currency)}"
        for movement in outcome.movements
        for resource in movement.amounts
        if resource.payer == payer
    ]
    if paid_out := sum(amount for resource, amount in outcome.paid_out.items() if resource.payer == payer):
        texts.append(
            f"{_money(paid_out, currency)} of this is more than your firm has to replenish, and is paid out in cash."
        )
    return [ExplanationStep(text) for text in texts]


def _own_part(movement: Movement, resource: Resource, currency: str) -> str:
    moved, held = movement.amounts[resource], movement.held.get(resource, 0)
    amount, what = _money(moved, currency), _RESOURCES.get(resource.name, resource.name)
    if movement.kind == "correction":
        return f"{amount} of your {what} goes back, because it was not available to this default."
    if movement.kind == "draw":
        if moved < held:
            return (
                f"Your firm has {_money(held, currency)} of its {what} in this step. The loss runs out here "
                f"and is shared in proportion, so {amount} is charged."
            )
        return (
            f"{amount} of your {what} is charged{', which is all that it has in this step' if held else ''}."
        )
    if moved < held:
        return (
            f"Your firm still has {_money(held, currency)} of its {what} in this draw. What goes back is shared "
            f"in proportion, so it gets {amount}."
        )
    return f"{amount} of your {what} goes back{', which is all that it had in this draw' if held else ''}."


def _heading(movement: Movement, names: OrderNames | None) -> str:
    label = movement.label or movement.step
    if movement.order == PLAIN_ORDER:
        return f"{label} (plain order, set by no auction)."
    return f"{label} (order of {(names or {}).get(movement.order) or f'auction {movement.order}'})."


def _money(units: int, currency: str) -> str:
    return format_money(from_units(units, MINOR_PLACES[currency]), currency)
