"""Enters the defaults that were stored before there was a ledger. Their results are taken as released."""

import logging
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime

from cryptography.exceptions import InvalidTag
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from auctions.models import Default
from auctions.parties.actions.bars import restore_bars
from dmsite import money
from dmsite.conf import startup
from dmsite.db import clock
from dmsite.models import AuditEntry
from dmsite.records import audit, keys
from waterfall.cases import decrypt_statement
from waterfall.ledger import events, store
from waterfall.ledger.locks import defaults_in, lock_ledger
from waterfall.ledger.releases import release_event
from waterfall.models import Result
from waterfall.rules.ledger.auctions import movements_of_result
from waterfall.rules.ledger.events import Cost, Release, Replenishment, Resource, Statement
from waterfall.rules.ledger.state import Ledger as LedgerState
from waterfall.rules.ledger.state import is_paid_in

logger = logging.getLogger(__name__)
_DECLARED, _CONCLUDED = "default.declared", "default.concluded"


def enter_after_migrating(**_: object) -> None:
    """For `migrate` run by hand. With the wrong key every result would seem damaged, so that comes first."""
    if not startup.needs_migrating() and _not_entered(Default.objects.all()).exists():
        keys.check_against_database()
        enter_stored_defaults()


def enter_stored_defaults(**_: object) -> None:
    """Each ledger is filled in one transaction, so an upgrade that is cut short starts it afresh."""
    while default := _not_entered(Default.objects.all()).first():
        with transaction.atomic():
            loaded = store.load_stored(lock_ledger(default))
            defaults = list(_not_entered(defaults_in(loaded.row)).select_related("defaulter"))
            for _number, happened, row in sorted(_history(defaults), key=lambda each: each[0]):
                if isinstance(row, Result):
                    _enter_result(loaded, row)
                elif happened == _DECLARED:
                    _enter_declaration(loaded, row, defaults)
                else:
                    _count_as_replenished(loaded, row)
            for each in defaults:
                if each.defaulter and not each.is_drill:
                    restore_bars(each.defaulter, now=clock.now())


def _not_entered(defaults: QuerySet[Default]) -> QuerySet[Default]:
    return defaults.filter(ledger_entries=None).order_by("pk")


def _history(defaults: list[Default]) -> Iterator[tuple[int, str, Default | Result]]:
    """Declarations, releases and conclusions, each with its place in the audit log."""
    entries = AuditEntry.objects.filter(subject__in=[audit.subject_key(each) for each in defaults])
    entries = entries.filter(action__in=[_DECLARED, _CONCLUDED])
    numbers = {(entry.subject, entry.action): entry.number for entry in entries}
    last = audit.current_head().number
    for default in defaults:
        subject = audit.subject_key(default)
        yield numbers.get((subject, _DECLARED), 0), _DECLARED, default
        if default.concluded_at:
            yield numbers.get((subject, _CONCLUDED), last + 1), _CONCLUDED, default
    rows = Result.objects.filter(auction__default__in=defaults).select_related("auction__default")
    for row in rows.defer("sealed"):
        yield row.log_number, "", row


def _day(loaded: store.LoadedLedger, moment: datetime) -> date:
    return max(timezone.localdate(moment), loaded.state.latest_date)


def _enter_declaration(loaded: store.LoadedLedger, default: Default, defaults: list[Default]) -> None:
    day = _day(loaded, default.declared_at)
    loaded.take(replace(each, date=day) for each in events.register_changes(loaded.state, defaults))
    _deduct_fund_already_paid(loaded.state, default)
    loaded.take(events.declaration(loaded.state, default))
    store.record_unposted(loaded, by=audit.SYSTEM)


def _deduct_fund_already_paid(state: LedgerState, default: Default) -> None:
    """What earlier defaults had taken of the defaulter's fund. Its results stand, and show as charged twice."""
    if not default.defaulter:
        return
    code, currency, before = default.defaulter.code, default.currency, default.defaulter_fund
    declared, paid = events.to_units(before, currency), state.to_replenish[Resource(code, "fund")]
    # Whoever declared the default may have deducted it already.
    excess = min(paid, declared - state.fund_of_defaulter(code))
    if excess > 0:
        default.defaulter_fund = events.from_units(declared - excess, currency)
        default.save(update_fields=["defaulter_fund"])
        audit.record(
            "default.resources_changed",
            default,
            by=audit.SYSTEM,
            reason="Part of the defaulter's fund had already paid for an earlier default.",
            defaulter_fund=default.defaulter_fund,
            before={"defaulter_fund": before},
        )


def _enter_result(loaded: store.LoadedLedger, row: Result) -> None:
    """A damaged result must not keep the site from starting. `dms verify` reports that it has no entry."""
    default = row.auction.default
    try:
        event = _as_released(loaded, Result.objects.select_related("auction__default").get(pk=row.pk))
        store.append(loaded, event, by=audit.SYSTEM, default=default, result=row, at=row.released_at)
    except (InvalidTag, ValueError):
        logger.error("Result %s of auction %s cannot enter the ledger.", row.version, row.auction_id)
        return
    costs = default.costs.filter(charged_in=row.auction, charged_at=None)
    if row.auction.results.filter(version__gt=row.version).exists():
        costs = costs.filter(at__lte=row.released_at)
    costs.update(charged_at=row.released_at)


def _as_released(loaded: store.LoadedLedger, row: Result) -> Release | Statement:
    auction, statement = row.auction, decrypt_statement(row)
    name, day, currency = events.auction_id(auction), _day(loaded, row.released_at), loaded.row.currency
    if row.version == 1:
        loss = Cost(events.to_units(statement.result["loss"], currency), description="The loss as released")
        event = release_event(auction, statement.case, day=day)
        return replace(event, costs=[loss], given=movements_of_result(name, statement.result))
    earlier = decrypt_statement(auction.results.get(version=row.version - 1)).result
    change = events.to_units(money.difference(statement.result["loss"], earlier["loss"]), currency)
    return Statement(
        date=day,
        id=f"{name}-S{row.version}",
        default=events.default_id(auction.default),
        costs=[Cost(change, description="The change in the loss as restated")],
        order_of=name,
        given=movements_of_result(name, statement.result, earlier),
    )


def _count_as_replenished(loaded: store.LoadedLedger, default: Default) -> None:
    assert default.concluded_at is not None
    state, day = loaded.state, _day(loaded, default.concluded_at)
    for resource, taken in state.defaults[events.default_id(default)].charges.items():
        if is_paid_in(resource) and (amount := min(taken, state.to_replenish[resource])):
            event = Replenishment(date=day, payer=resource.payer, resource=resource.name, amount=amount)
            store.append(loaded, event, by=audit.SYSTEM, at=default.concluded_at)
