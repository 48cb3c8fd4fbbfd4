"""What the ledger makes of a result, in words and rows: what comes back, and where the default then stands."""

from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal

from auctions.models import Default
from auctions.rules.values import DEFAULTER, HOUSE
from dmsite import money
from waterfall.ledger.effects import LedgerEffect
from waterfall.ledger.payers import RESOURCE_LABELS
from waterfall.ledger.queries import payer_names

_POOLED = "Members and direct customers"


@dataclass(frozen=True, slots=True)
class ReturnRow:
    name: str
    resource: str
    amount: Decimal
    paid_out: Decimal


def return_rows(effect: LedgerEffect, default: Default, *, shows_bidders: bool) -> list[ReturnRow]:
    """The largest first. Without bidders, the firms are pooled."""
    names = payer_names(default) if effect.returns else {}
    grouped: dict[tuple[str, str], list[tuple[Decimal, Decimal]]] = defaultdict(list)
    for resource, amount in effect.returns.items():
        payer = resource.payer if shows_bidders or resource.payer in (HOUSE, DEFAULTER) else ""
        grouped[payer, resource.name].append((amount, effect.paid_out.get(resource, Decimal(0))))
    rows = [
        ReturnRow(
            names.get(payer, payer) if payer else _POOLED,
            RESOURCE_LABELS[name],
            money.total(amount for amount, _ in amounts),
            money.total(cash for _, cash in amounts),
        )
        for (payer, name), amounts in grouped.items()
    ]
    return sorted(rows, key=lambda row: (row.amount.copy_negate(), row.name))


def adjustments(effect: LedgerEffect | None) -> list[tuple[str, Decimal]]:
    """What the result's other losses hold besides the recorded costs. A gain is negative."""
    if effect is None or effect.is_as_released:
        return []
    earlier, borne = effect.brought_forward, effect.borne_by_customers
    rows = [
        ("Uncovered before this auction" if earlier > 0 else "An earlier gain", earlier),
        ("Met by customers' own margin" if borne > 0 else "Kept in customer accounts", money.negated(borne)),
    ]
    return [(label, amount) for label, amount in rows if amount]


def ledger_sentences(effect: LedgerEffect | None, currency: str) -> list[str]:
    if effect is None or not effect.adds_to_result:
        return []

    def figure(amount: Decimal) -> str:
        return money.format_money(amount.copy_abs(), currency)

    earlier, borne = effect.brought_forward, effect.borne_by_customers
    sentences = [
        (earlier > 0, f"The result includes {figure(earlier)} that was uncovered before."),
        (earlier < 0, f"The result includes an earlier gain of {figure(earlier)}."),
        (borne > 0, f"It leaves out {figure(borne)} that customer accounts meet from their own margin."),
        (borne < 0, f"It leaves out a gain of {figure(borne)} that stays in customer accounts."),
        (
            True,
            f"The default now has a net {'gain' if effect.net_loss < 0 else 'loss'} of {figure(effect.net_loss)}.",
        ),
        (bool(effect.charged_before), f"{figure(effect.charged_before)} was charged before."),
        (
            bool(effect.returned),
            f"{figure(effect.returned)} is returned, in the reverse order of the waterfall.",
        ),
        (True, f"Its charges come to {figure(effect.charged_in_all)} in all."),
    ]
    return [sentence for applies, sentence in sentences if applies]
