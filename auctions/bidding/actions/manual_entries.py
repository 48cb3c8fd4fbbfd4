"""Bids sent outside the portal. Only these are seen by staff before the close, or stored after it."""

from datetime import datetime

from django.db import transaction

from auctions import preconditions
from auctions.bidding.actions.submissions import book_for_party, store_submission
from auctions.bidding.queries import validate_bids
from auctions.locks import answer_request, lock_as_manager, reload_party, void_proposal
from auctions.models import Decision, ManualEntry, Party, RequestStatus
from auctions.notices import texts
from auctions.notices.actions import notify, notify_house
from auctions.parties.actions.late_changes import waive_for_earlier_bids
from auctions.parties.least_time import is_too_late
from dmsite.db import clock
from dmsite.errors import Conflict, require
from dmsite.records import audit
from members.models import Role, User


@transaction.atomic
def enter_for_firm(
    party: Party, bids: object, *, by: User, received_at: datetime, channel: str
) -> ManualEntry:
    auction = party.auction
    now = lock_as_manager(auction, preconditions.enter_for_firm, by=by)
    reload_party(party, auction)
    require_enterable(party, received_at, now)
    require(channel.strip(), "Say how the bids reached the clearing house.", "channel")
    entry = ManualEntry(party=party, received_at=received_at, channel=channel, asked_by=by, asked_at=now)
    entry.encrypt_content(auction, {"bids": validate_bids(party, bids)})
    entry.save(force_insert=True)
    void_proposal(auction)
    audit.record(
        "entry.made",
        auction,
        by=by,
        party=party.code,
        entry=entry.id,
        received_at=received_at,
        channel=channel,
    )
    notify_house(auction, Role.MANAGER, texts.entry_made(entry))
    return entry


def require_enterable(party: Party, received_at: datetime, now: datetime) -> None:
    opens_at, closes_at = party.auction.window
    require(party.is_admitted, f"{party} has not been admitted to this auction.")
    require(
        opens_at <= received_at < closes_at,
        "The bids must have arrived while bidding was open.",
        "received_at",
    )
    require(received_at <= now, "That time has not come yet.", "received_at")
    _require_latest(party, received_at)
    if party.manual_entries.filter(standing=RequestStatus.PENDING).exists():
        raise Conflict(f"An entry for {party} is already awaiting approval.")


@transaction.atomic
def audit_entry_viewed(entry: ManualEntry, *, by: User) -> None:
    """Log who saw the bids, because the report must name them."""
    audit.record("entry.seen", entry.party.auction, by=by, party=entry.party.code, entry=entry.id)


@transaction.atomic
def answer_entry(entry: ManualEntry, *, by: User, granted: bool, reason: str = "") -> None:
    """Whoever made an entry may refuse it, but only another manager approves it."""
    party = entry.party
    auction = party.auction
    now = lock_as_manager(auction, preconditions.enter_for_firm, by=by)
    reload_party(party, auction)
    require(not granted or by != entry.asked_by, "Another manager must approve the bids that you entered.")
    require(granted or reason.strip(), "Say why. The firm is told.", "reason")
    answer_request(entry, granted=granted, by=by, now=now, reason=reason)
    audit.record(f"entry.{entry.standing}", auction, by=by, party=party.code, entry=entry.id, reason=reason)
    if not granted:
        notify(party, texts.entry_refused(entry, reason))
        return
    _require_latest(party, entry.received_at)
    book = book_for_party(party)
    bids = validate_bids(party, entry.decrypt_content(auction)["bids"], book)
    version = auction.specifications.filter(published_at__lte=entry.received_at).count()
    _undo_rulings_on_bids(party, now)
    entry.submission = store_submission(
        party, bids, book, by=by, received_at=entry.received_at, version=version
    )
    entry.save(update_fields=["submission"])
    void_proposal(auction)
    notify(party, texts.entry_approved(entry, by))
    if is_too_late(auction, now):
        # A lot may have changed while the bids waited, and it is too late to confirm them.
        waive_for_earlier_bids(auction, [party], list(book.lots.values()))


def _require_latest(party: Party, received_at: datetime) -> None:
    if party.submission and party.submission.received_at > received_at:
        at = clock.format_time(party.submission.received_at, seconds=True)
        raise Conflict(f"{party} made a later submission, at {at}, and that stands.")


def _undo_rulings_on_bids(party: Party, now: datetime) -> None:
    """The new bids reuse the ids of those they replace, so rulings on the old ones must not carry over."""
    kinds = [Decision.Kind.EXCLUDE, Decision.Kind.INVALIDATE]
    rulings = party.auction.decisions.filter(kind__in=kinds, undone_at=None)
    own = [ruling.pk for ruling in rulings if ruling.target.rpartition("-")[0] == party.code]
    rulings.filter(pk__in=own).update(undone_at=now)
