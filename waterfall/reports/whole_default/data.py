"""What a default's report and its evidence pack are made from."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from functools import cached_property

from django.db.models import Q

from auctions.models import Auction, Default
from dmsite import money
from dmsite.db import clock
from dmsite.models import AuditEntry
from dmsite.records import audit
from waterfall.dashboard.queries.outlook import DefaultOutlook, default_outlook
from waterfall.ledger import events, store
from waterfall.ledger.standing import DefaultStanding, default_standing
from waterfall.models import LedgerStatement, Result
from waterfall.replenishment.queries import Debt, DebtKey, debts
from waterfall.rules import outlook as rules


@dataclass(frozen=True, slots=True)
class LayerFigures:
    key: str
    name: str
    charged: Decimal
    left: Decimal
    """Still available to this default."""
    to_come: Decimal
    """The part of that which it would take, with its uncharged costs and the rest sold at its latest value."""


@dataclass(frozen=True)
class DefaultRecord:
    """It has nothing of an auction that has not ended."""

    default: Default
    until: int | None = None
    """The last entry of the audit log to cover. None for the default as it stands now."""

    @cached_property
    def ledger(self) -> store.LoadedLedger:
        if self.until is None:
            return store.load_for(self.default)
        return store.load_stored(store.ledger_of(self.default), until=self.until)

    @cached_property
    def head(self) -> AuditEntry:
        entries = AuditEntry.objects
        return entries.latest("number") if self.until is None else entries.get(number=self.until)

    @cached_property
    def at(self) -> datetime:
        if self.until is None:
            return clock.now()
        # Not the head's time: what was released before there was a ledger entered it later.
        times = [each.entry.at for each in self.postings]
        return max([*times, self.concluded_at or self.default.declared_at])

    @cached_property
    def concluded_at(self) -> datetime | None:
        return self.default.concluded_at if self.entries("default.concluded") else None

    @cached_property
    def postings(self) -> list[store.Posted]:
        """Its auctions and statements, earliest first."""
        return [
            each for each in self.ledger.postings if each.outcome and each.entry.default_id == self.default.pk
        ]

    @cached_property
    def results(self) -> list[Result]:
        rows = Result.objects.filter(pk__in=[each.entry.result_id for each in self.postings])
        return list(rows.select_related("auction__default").defer("sealed"))

    @cached_property
    def statements(self) -> list[LedgerStatement]:
        rows = self.default.statements.filter(entry__in=[each.entry for each in self.postings])
        return list(rows.select_related("asked_by", "answered_by", "entry").order_by("number"))

    @cached_property
    def auctions(self) -> list[Auction]:
        """Those that were released, or announced and then abandoned."""
        announced = list(self.default.auctions.exclude(announced_at=None).order_by("number"))
        abandonments = AuditEntry.objects.filter(
            action="auction.abandoned",
            subject__in=[audit.subject_key(each) for each in announced],
            number__lte=self.head.number,
        )
        ended = {
            *abandonments.values_list("subject", flat=True),
            *(audit.subject_key(row.auction) for row in self.results),
        }
        return [each for each in announced if audit.subject_key(each) in ended]

    def entries(self, *actions: str) -> list[AuditEntry]:
        """About the default or one of `auctions`."""
        about = Q(subject__in=[audit.subject_key(each) for each in (self.default, *self.auctions)])
        return list(AuditEntry.objects.filter(about, action__in=actions, number__lte=self.head.number))

    @cached_property
    def outlook(self) -> DefaultOutlook | None:
        """Only for the present, as positions and their values have no history."""
        return default_outlook(self.default, ledger=self.ledger.state) if self.until is None else None

    @cached_property
    def standing(self) -> DefaultStanding:
        if self.outlook:
            return self.outlook.standing
        return default_standing(self.default, self.ledger.state, costs=[])

    @cached_property
    def layers(self) -> list[LayerFigures]:
        state, name = self.ledger.state, events.default_id(self.default)
        uses = rules.project(state, name, state.latest_date, costs=(), unsold={}, draws=False).layers
        projected = {each.key: each.projected for each in self.outlook.layers} if self.outlook else {}
        layers = []
        for use in uses:
            charged, left = (
                self.amount(use.charged),
                self.amount(max(use.left + use.projected - use.charged, 0)),
            )
            to_come = max(money.difference(projected.get(use.key, charged), charged), Decimal(0))
            if charged or left:
                layers.append(LayerFigures(use.key, rules.LAYERS[use.key], charged, left, min(to_come, left)))
        return layers

    @cached_property
    def debts(self) -> dict[DebtKey, Debt] | None:
        """Calls and payments of assessments are not in the ledger, so only a real default's present has them."""
        if self.until is None and not self.default.is_drill:
            return {debt.key: debt for debt in debts(self.ledger.state)}
        return None

    def amount(self, units: int) -> Decimal:
        return events.from_units(units, self.default.currency)
