"""Reads a ledger's state from its entries, and appends to it. No bid is opened or cleared again."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime

from django.db import transaction
from django.db.models import QuerySet
from django.dispatch import Signal

from auctions.models import Cost, Default, Party
from dmsite.db import clock
from dmsite.records import audit, canonical
from members.models import User
from waterfall.ledger import events
from waterfall.ledger.locks import defaults_in, lock_currency, lock_ledger, proposed_auctions
from waterfall.models import Ledger, LedgerEntry, Result
from waterfall.rules.ledger.events import Event, Release, Replenishment, Statement
from waterfall.rules.ledger.movements import net_changes
from waterfall.rules.ledger.reader import read_event
from waterfall.rules.ledger.state import Ledger as LedgerState
from waterfall.rules.ledger.state import Outcome, is_paid_in
from waterfall.rules.ledger.writer import write_event

POSTED = "ledger.posted"
RELEASED_BEFORE = "released"
"""The type of the entry for a result that was released before there was a ledger."""

charges_posted = Signal()
"""Sent with `default`, `outcome` and `by`. Queries import this module, so it cannot call an action itself."""


@dataclass(frozen=True, slots=True)
class Posted:
    entry: LedgerEntry
    event: Event
    """An auction's or a statement's has its movements as `given`."""
    outcome: Outcome | None


@dataclass(slots=True)
class LoadedLedger:
    row: Ledger
    """Unsaved, if nothing has been posted yet."""
    state: LedgerState
    postings: list[Posted] = field(default_factory=list)
    unposted: list[Event] = field(default_factory=list)
    """Changes to the register and to defaults' figures that the state has, and the next posting records."""

    def take(self, changes: Iterable[Event]) -> None:
        for event in changes:
            self.state.apply(event)
            self.unposted.append(event)


def ledger_of(default: Default) -> Ledger:
    return _find(default.currency, default.pk if default.is_drill else None)


def real_ledger(currency: str) -> Ledger:
    return _find(currency, None)


def _find(currency: str, drill_id: int | None) -> Ledger:
    found = Ledger.objects.filter(currency=currency, drill_id=drill_id).first()
    return found or Ledger(currency=currency, drill_id=drill_id)


def stored_event(entry: LedgerEntry) -> Event:
    return read_event(entry.decrypt_content()["event"], entry.ledger.currency)


def replay_entries(row: Ledger, state: LedgerState, entries: Iterable[LedgerEntry]) -> Iterator[Posted]:
    """Apply each stored event to the state, with its stored movements."""
    for entry in entries:
        entry.ledger = row
        event = stored_event(entry)
        outcome = state.apply(event)
        yield Posted(entry, event, outcome and replace(outcome, given=entry.type == RELEASED_BEFORE))


def load_stored(row: Ledger, *, until: int | None = None) -> LoadedLedger:
    """Only what has been posted, up to the entry whose `log_number` is `until`."""
    entries: QuerySet[LedgerEntry] = row.entries.all() if row.pk else LedgerEntry.objects.none()
    state = LedgerState(row.currency)
    entries = entries if until is None else entries.filter(log_number__lte=until)
    return LoadedLedger(row, state, list(replay_entries(row, state, entries)))


def load(row: Ledger, default: Default | None = None) -> LoadedLedger:
    """As it stands now, with the register's present figures and this default's."""
    loaded, defaults = load_stored(row), list(defaults_in(row).select_related("defaulter"))
    state = loaded.state
    undeclared = [each for each in defaults if events.default_id(each) not in state.defaults]
    for each in undeclared:
        loaded.take(events.register_changes(state, defaults))
        loaded.take(events.declaration(state, each))
    loaded.take(events.register_changes(state, defaults))
    for each in defaults:
        if each == default:
            loaded.take(events.figures_change(state, each))
    return loaded


def load_for(default: Default) -> LoadedLedger:
    return load(ledger_of(default), default)


def state_for(default: Default) -> LedgerState:
    """The caller's own copy, so applying an event to it is a what-if."""
    return load_for(default).state


def state_of_currency(currency: str) -> LedgerState:
    return load(real_ledger(currency)).state


def postings(default: Default) -> list[Posted]:
    """The default's own entries, earliest first."""
    return [each for each in load_stored(ledger_of(default)).postings if each.entry.default_id == default.pk]


def preview(default: Default, event: Release | Statement) -> Outcome:
    state = state_for(default)
    return state.apply(replace(event, date=events.today(state)))


@transaction.atomic
def post(default: Default, event: Event, *, by: User | str, costs: Iterable[Cost] | None = None) -> Posted:
    """Post an event of this default, dated today. Call `lock_ledger` before any other lock.

    An auction or a statement marks `costs` as charged: by default, all those that are not yet.
    """
    return post_to(load(lock_ledger(default), default), event, by=by, default=default, costs=costs)


@transaction.atomic
def post_to_currency(currency: str, event: Event, *, by: User | str) -> Posted:
    """Post an event that belongs to no default, such as a replenishment, to the real ledger."""
    return post_to(load(lock_currency(currency)), event, by=by)


def post_to(
    loaded: LoadedLedger,
    event: Event,
    *,
    by: User | str,
    default: Default | None = None,
    costs: Iterable[Cost] | None = None,
    result: Result | None = None,
    source: Mapping[str, object] | None = None,
) -> Posted:
    """As `post`, for a ledger that was loaded under its lock. `source` is kept with the entry."""
    record_unposted(loaded, by=by)
    event = replace(event, date=events.today(loaded.state))
    posted = append(loaded, event, by=by, default=default, result=result, source=source)
    if default and posted.outcome:
        charged = events.uncharged_costs(default)
        if costs is not None:
            charged = charged.filter(pk__in=[cost.pk for cost in costs])
        charged.update(charged_at=posted.entry.at, charged_in=result and result.auction)
        charges_posted.send(LedgerEntry, default=default, outcome=posted.outcome, by=by)
        default.auctions.exclude(proposed_at=None).update(proposed_at=None)
    if _changes_what_is_available(loaded.state, posted):
        for auction in proposed_auctions(loaded.row):
            auction.proposed_at = None
            auction.save(update_fields=["proposed_at"])
            audit.record("proposal.voided", auction, by=by, reason="The resources available have changed.")
    return posted


def record_unposted(loaded: LoadedLedger, *, by: User | str) -> None:
    defaults = {events.default_id(each): each for each in defaults_in(loaded.row)} if loaded.unposted else {}
    for event in loaded.unposted:
        content = {"event": write_event(event, loaded.row.currency)}
        about = defaults.get(str(content["event"].get("default") or content["event"].get("id")))
        entry = LedgerEntry(type=str(content["event"]["type"]), default=about, at=clock.now())
        loaded.postings.append(Posted(_save(loaded.row, entry, content, by=by), event, None))
    loaded.unposted.clear()


def append(
    loaded: LoadedLedger,
    event: Event,
    *,
    by: User | str,
    default: Default | None = None,
    result: Result | None = None,
    source: Mapping[str, object] | None = None,
    at: datetime | None = None,
) -> Posted:
    """Apply the event and store it with its movements. Nothing else follows from it."""
    outcome = loaded.state.apply(event)
    if outcome and isinstance(event, Release | Statement):
        event = replace(event, given=outcome.movements)
    written = write_event(event, loaded.row.currency)
    kind = "auction" if isinstance(event, Release) else str(written["type"])
    entry = LedgerEntry(
        type=RELEASED_BEFORE if outcome and outcome.given else kind,
        default=default,
        result=result,
        at=at or clock.now(),
    )
    content = {"event": written, **({"source": source} if source else {})}
    loaded.postings.append(Posted(_save(loaded.row, entry, content, by=by), event, outcome))
    return loaded.postings[-1]


def _save(row: Ledger, entry: LedgerEntry, content: Mapping[str, object], *, by: User | str) -> LedgerEntry:
    entry.ledger = row
    digest = entry_digest(entry, content)
    entry.log_number = audit.record(POSTED, row, by=by, type=entry.type, digest=digest).number
    entry.encrypt_content(content)
    entry.save(force_insert=True)
    return entry


def entry_digest(entry: LedgerEntry, content: Mapping[str, object]) -> str:
    """What the audit log holds of an entry. It covers every column, and says whose ledger it is in."""
    ledger = entry.ledger
    return canonical.digest(
        [ledger.currency, ledger.drill_id, entry.type, entry.default_id, entry.result_id, entry.at, content]
    )


def _changes_what_is_available(state: LedgerState, posted: Posted) -> bool:
    """To the ledger's other defaults."""
    if posted.outcome is None:
        return isinstance(posted.event, Replenishment)
    return any(
        is_paid_in(resource) or (resource.name == "assessment" and state.cooling_off)
        for resource in posted.outcome.changes
    )


def deposit_changes(default: Default, outcome: Outcome) -> Iterator[tuple[Party, int]]:
    """Each direct customer, as a party to the auction in whose order its deposit is charged or restored."""
    changes = {
        (order, resource.payer): units
        for order in dict.fromkeys(movement.order for movement in outcome.movements)
        for resource, units in net_changes(each for each in outcome.movements if each.order == order).items()
        if resource.name == "deposit"
    }
    if changes:
        customers = Party.objects.filter(auction__default=default, deposit__isnull=False)
        for party in customers.select_related("auction__default", "deposit__firm").order_by("pk"):
            if units := changes.get((events.auction_id(party.auction), party.code)):
                yield party, units
