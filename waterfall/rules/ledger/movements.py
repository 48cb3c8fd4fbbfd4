"""Works out draws and returns. Nothing here changes the ledger."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from auctions.rules.values import DEFAULTER, HOUSE
from dmsite.money import apportion
from waterfall.rules.ledger.events import Amounts, Movement, Order, Resource
from waterfall.rules.steps import form_steps

_RETURNED_LAST = (
    Resource(HOUSE, "insurance"),
    Resource(HOUSE, "initial"),
    Resource(DEFAULTER, "fund"),
    Resource(DEFAULTER, "margin"),
)


def steps_left(name: str, order: Order, available: Amounts, taken: Amounts) -> Iterator[Movement]:
    """What each step can still give, as a draw of all of it. `taken` is what was taken under this order."""
    to_take_off = Counter(taken)
    amounts = Counter[tuple[str, str]]()
    amounts.update(available)
    amounts.update(taken)
    for step in order.steps:
        (formed,), held = form_steps([step], amounts), {}
        for payer, amount in formed.amounts.items():
            resource = Resource(payer, step.portions[payer].resource)
            gone = min(amount, to_take_off[resource])
            to_take_off[resource] -= gone
            if amount > gone:
                held[resource] = amount - gone
        if held:
            yield Movement(kind="draw", order=name, step=step.key, label=step.label, amounts=held)


def use_up(amount: int, sources: Iterable[Movement]) -> list[Movement]:
    """Takes each source whole, and apportions the one in which the amount runs out."""
    used = []
    for source in sources:
        if amount <= 0:
            break
        part = min(amount, sum(source.amounts.values()))
        shares = apportion(part, {resource.payer: held for resource, held in source.amounts.items()})
        amounts = {resource: shares[resource.payer] for resource in source.amounts if shares[resource.payer]}
        used.append(replace(source, amounts=amounts, held=source.amounts))
        amount -= part
    return used


def returns(amount: int, draws: Sequence[Movement], first_order: str | None) -> list[Movement]:
    """By kind, then the draws of `first_order`, then the latest."""
    if not amount:
        return []
    in_turn = list(reversed(draws))
    in_turn.sort(key=lambda draw: (_turn(draw), draw.order != first_order))
    return use_up(amount, (replace(draw, kind="return") for draw in in_turn))


def _turn(draw: Movement) -> int:
    resource = next(iter(draw.amounts))
    if resource in _RETURNED_LAST:
        return 2 + _RETURNED_LAST.index(resource)
    return 0 if resource.name == "assessment" else 1


def corrections(overdrawn: Amounts, draws: Sequence[Movement]) -> list[Movement]:
    """Returns each of these amounts from its resource's latest draws."""
    left, found = Counter(overdrawn), []
    for draw in reversed(draws) if overdrawn else ():
        if amounts := left & Counter(draw.amounts):
            left -= amounts
            found.append(replace(draw, kind="correction", amounts=dict(amounts), held={}))
    return found


def net_changes(movements: Iterable[Movement]) -> dict[Resource, int]:
    """What each resource is charged, or (negative) gets back. Zeros are left out."""
    changes: Counter[Resource] = Counter()
    for movement in movements:
        (changes.update if movement.kind == "draw" else changes.subtract)(movement.amounts)
    return {resource: amount for resource, amount in changes.items() if amount}
