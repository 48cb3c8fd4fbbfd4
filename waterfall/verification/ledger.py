"""Each ledger: that its entries are the logged ones, and that every movement follows from the rules."""

from dataclasses import replace
from typing import Final

from django.utils.text import capfirst

from dmsite.models import AuditEntry
from dmsite.records import audit
from waterfall.cases import decrypt_statement
from waterfall.ledger import export, store
from waterfall.models import Ledger, LedgerEntry, Result
from waterfall.rules.ledger.auctions import movements_of_result
from waterfall.rules.ledger.events import Event, Release, Statement
from waterfall.rules.ledger.movements import net_changes
from waterfall.rules.ledger.replaying import replay_ledger
from waterfall.rules.ledger.result import ledger_result
from waterfall.rules.ledger.state import Ledger as LedgerState
from waterfall.verification.errors import check, entry_details, guard_unreadable

_BALANCES: Final = ("defaults", "changes", "to_replenish", "paid_out")


def check_ledgers() -> None:
    logged = {entry.number: entry for entry in AuditEntry.objects.filter(action=store.POSTED)}
    with guard_unreadable("A ledger"):
        for row in Ledger.objects.all():
            as_logged = [
                _is_as_logged(entry, logged.pop(entry.log_number, None)) for entry in row.entries.all()
            ]
            if all(as_logged):
                with guard_unreadable(capfirst(str(row))):
                    _check_movements(row)
                    _check_export(row)
        for number in logged:
            check(False, f"Entry {number} of the audit log posts an entry that no ledger has.")
        for auction, version in Result.objects.filter(ledger_entry=None).values_list("auction", "version"):
            check(False, f"Result {version} of auction {auction} is in no ledger.")


def _name(entry: LedgerEntry) -> str:
    return f"The entry in {entry.ledger} at {entry.log_number} in the audit log"


def _is_as_logged(entry: LedgerEntry, logged: AuditEntry | None) -> bool:
    with guard_unreadable(_name(entry)):
        return check(
            logged
            and logged.subject == audit.subject_key(entry.ledger)
            and entry_details(logged)["digest"] == store.entry_digest(entry, entry.decrypt_content()),
            f"{_name(entry)} is not the one that was logged.",
        )
    return False


def _check_movements(row: Ledger) -> None:
    """Each entry is checked on the stored balances before it, so one wrong entry is one error."""
    state = LedgerState(row.currency)
    for entry in row.entries.all():
        event = store.stored_event(entry)
        _check_entry(entry, event, state)
        state.apply(event)


def _check_entry(entry: LedgerEntry, event: Event, state: LedgerState) -> None:
    if not isinstance(event, Release | Statement):
        return
    changes = net_changes(event.given or ())
    if entry.type != store.RELEASED_BEFORE:
        worked_out = state.copy().apply(replace(event, given=None))
        check(worked_out.changes == changes, f"{_name(entry)} does not follow from the entries before it.")
    if row := entry.result:
        earlier = row.auction.results.filter(version=row.version - 1).first()
        result, before = decrypt_statement(row).result, decrypt_statement(earlier).result if earlier else None
        drawn = changes if earlier else {resource: units for resource, units in changes.items() if units > 0}
        check(
            drawn == net_changes(movements_of_result(event.id, result, before)),
            f"{_name(entry)} does not charge what result {row.version} of auction {row.auction_id} does.",
        )


def _check_export(row: Ledger) -> None:
    """This clears each auction again from its bids, so it also checks the stored orders and losses."""
    stored, replayed = ledger_result(store.load_stored(row).state), replay_ledger(export.export(row))
    for name in _BALANCES:
        check(
            stored[name] == replayed[name],
            f"A replay of {row} does not give its stored balances: {name} differs.",
        )
