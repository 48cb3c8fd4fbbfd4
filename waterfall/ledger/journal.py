"""A ledger as people read it: its defaults, and its entries in words."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from functools import partial

from django.urls import reverse

from auctions.models import Auction, Cost, Default
from dmsite import money
from waterfall.ledger import events, store
from waterfall.ledger.locks import defaults_in
from waterfall.ledger.payers import RESOURCE_LABELS, register_names
from waterfall.models import LedgerStatement
from waterfall.rules.ledger.events import (
    Balances,
    CoolingOffChange,
    Declaration,
    Event,
    FiguresChange,
    RegisterChange,
    Replenishment,
)

_WITHOUT_AMOUNT: dict[type[Event], str] = {
    Declaration: "The default is declared",
    RegisterChange: "The register's figures are taken",
    CoolingOffChange: "The cooling-off period is set",
    FiguresChange: "The default's figures are changed",
    Balances: "Opening balances",
}


@dataclass(frozen=True, slots=True)
class JournalLine:
    at: datetime
    default: Default | None
    what: str
    link: str = ""
    loss: Decimal | None = None
    """The default's, after this entry."""
    charged: Decimal | None = None
    returned: Decimal | None = None
    replenished: Decimal | None = None
    is_as_released: bool = False
    """Whether it was released before there was a ledger."""


@dataclass(frozen=True, slots=True)
class DefaultLine:
    """As of its last auction or statement."""

    default: Default
    loss: Decimal
    charged: Decimal
    uncovered: Decimal
    uncharged: Decimal
    needs_correction: bool


def journal(loaded: store.LoadedLedger) -> list[JournalLine]:
    """The latest first."""
    defaults, names = {each.pk: each for each in defaults_in(loaded.row)}, register_names()
    statements = {each.entry_id: each for each in LedgerStatement.objects.filter(default__in=defaults)}
    auctions = {events.auction_id(each): each for each in Auction.objects.filter(default__in=defaults)}
    amount = partial(events.from_units, currency=loaded.row.currency)
    lines = []
    for posted in reversed(loaded.postings):
        entry, event, outcome = posted.entry, posted.event, posted.outcome
        line = partial(JournalLine, entry.at, defaults.get(entry.default_id or 0))
        if isinstance(event, Replenishment):
            what = f"{names.get(event.payer, event.payer)}: {RESOURCE_LABELS[event.resource].lower()}"
            lines.append(line(what, replenished=amount(event.amount)))
        elif outcome is None:
            lines.append(line(_WITHOUT_AMOUNT[type(event)]))
        else:
            what, link = "A statement", ""
            if statement := statements.get(entry.pk):
                what, link = str(statement), statement.get_absolute_url()
            elif auction := auctions.get(outcome.order):
                what = f"Auction {auction.number}{'' if outcome.id == outcome.order else ', restated'}"
                link = reverse("result", args=[auction.pk])
            lines.append(
                line(
                    what,
                    link,
                    loss=amount(outcome.net_loss),
                    charged=amount(outcome.charged) or None,
                    returned=amount(outcome.returned) or None,
                    is_as_released=outcome.given and not statement,
                )
            )
    return lines


def default_lines(loaded: store.LoadedLedger) -> list[DefaultLine]:
    defaults, amount = defaults_in(loaded.row), partial(events.from_units, currency=loaded.row.currency)
    costs = list(Cost.objects.filter(default__in=defaults, charged_at=None))
    return [
        DefaultLine(
            default,
            loss=amount(state.net_loss),
            charged=amount(state.charged),
            uncovered=amount(state.uncovered),
            uncharged=money.total(cost.amount for cost in costs if cost.default_id == default.pk),
            needs_correction=bool(state.overdrawn or state.overcharged),
        )
        for default in defaults.reverse()
        if (state := loaded.state.defaults.get(events.default_id(default)))
    ]
