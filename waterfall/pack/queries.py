"""Which pack and which report are a default's current ones."""

from django.db.models import Max, Q
from django.utils import timezone

from auctions.models import Default
from dmsite.db import clock
from dmsite.models import AuditEntry
from dmsite.records import audit, keys
from waterfall.ledger import store
from waterfall.models import DefaultFile

Kind = DefaultFile.Kind
NOTHING_RELEASED = "Nothing has been released in this default yet, so it has no evidence pack."
_RELEASES = ("auction", "statement", store.RELEASED_BEFORE)
# They change nothing in a report.
_READING_AND_BIDDING = r"^(book|pack|report|submission|entry|scenario|undertaking)\."


def last_release(default: Default) -> int | None:
    """The audit log's entry that ends the default's latest result, statement or conclusion."""
    entries = default.ledger_entries
    posted = entries.filter(type__in=_RELEASES).aggregate(last=Max("log_number"))["last"]
    approved = _last_entry(
        Q(subject=audit.subject_key(default), action__in=("statement.released", "default.concluded"))
    )
    if not (posted or approved):
        return None
    # A default from before the ledger entered it after its conclusion.
    declared = entries.filter(type="default").aggregate(last=Max("log_number"))["last"]
    return int(max(posted or 0, approved, declared or 0))


def last_change(default: Default) -> int:
    """The latest entry that could change the default's report."""
    subjects = [audit.subject_key(each) for each in (default, store.ledger_of(default))]
    subjects += [audit.subject_key(each) for each in default.auctions.only("pk", "default")]
    about = Q(subject__in=subjects) & ~Q(action__regex=_READING_AND_BIDDING)
    return max(_last_entry(about), _last_entry(Q(action__startswith="payment.")))


def _last_entry(condition: Q) -> int:
    return AuditEntry.objects.filter(condition).aggregate(last=Max("number"))["last"] or 0


def current_edition(default: Default, kind: str) -> tuple[int, str] | None:
    """The `log_number` and `edition` that it would have if it were asked for now."""
    if kind == Kind.REPORT:
        return last_change(default), str(timezone.localdate(clock.now()))
    number = last_release(default)
    return (number, keys.public_key()) if number else None


def latest_file(default: Default, kind: str) -> DefaultFile | None:
    """The last that was asked for. It may not be made yet, or may be out of date."""
    return default.files.filter(kind=kind).last()
