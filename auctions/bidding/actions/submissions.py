"""Submitting bids [ICC 2.8, 3.10, 3.11; others 2.8, 3.7, 3.8].

A submission is judged by its arrival. Its bids are checked and sealed before the auction's lock is taken, and checked
again under it only if the terms have changed meanwhile.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from uuid import UUID

from django.db.models import Model, Q, Sum
from django.db.models.functions import Length

from auctions import preconditions
from auctions.bidding.actions.storing import NewSubmissions, family_of, seal
from auctions.bidding.intake_status import WATCHED
from auctions.bidding.queries import allowed_accounts, validate_bids
from auctions.bidding.remembered_terms import forget_terms, remembered_book
from auctions.bids import validate_bid_fields
from auctions.book import BidBook, decrypt_bids
from auctions.locks import reload_party
from auctions.models import Auction, AuctionState, Lot, MissedSubmission, Party, Submission
from auctions.permissions import require_trader
from auctions.rules.case_format import BidData
from dmsite.conf import limits
from dmsite.db import clock
from dmsite.db.batches import Batches
from dmsite.errors import Conflict, Refused, require
from dmsite.gateway.arrivals import Arrival
from dmsite.records import audit
from dmsite.web import metrics
from members.models import User

NO_SUBMISSION = "none"
"""What `replaces` names when the firm has not submitted before."""
_MAX_KEY_LENGTH = 200


class StaleSubmission(Conflict):
    """The bids, or the lots, have changed since the sender last saw them."""


class LateSubmission(Conflict):
    """It arrived after the close."""


_CAUSES = {LateSubmission: "late", StaleSubmission: "stale", Conflict: "conflict", Refused: "invalid"}


@dataclass(frozen=True, slots=True)
class _Sent:
    party: Party
    bids: object
    by: User
    arrival: Arrival
    idempotency_key: str
    replaces: str | None
    version: int | None


@dataclass(frozen=True, slots=True)
class _Checked:
    sent: _Sent
    terms: object
    """All that the check depended on."""
    version: int
    """Of the specifications, when it arrived."""
    outcome: tuple[Submission, list[BidData]] | Refused


@dataclass(frozen=True, slots=True)
class _Repeat:
    earlier: Submission


def submit(
    party: Party,
    bids: object,
    *,
    by: User,
    idempotency_key: str = "",
    replaces: str | None = None,
    version: int | None = None,
    arrival: Arrival | None = None,
) -> Submission:
    """Put these bids in place of all that the party sent earlier, or refuse them whole.

    `replaces` is the receipt, and `version` the specifications, that the sender last saw. Without `arrival`, they
    arrive now.
    """
    require_trader(by, party)
    if arrival is None:
        arrival = Arrival(moment=clock.now())
        party.auction.refresh_from_db(from_queryset=Auction.objects.select_related("default"))
        reload_party(party, party.auction)
    try:
        require(len(idempotency_key) <= _MAX_KEY_LENGTH, "An idempotency key has at most 200 characters.")
        sent = _Sent(party, bids, by, arrival, idempotency_key, replaces, version)
        outcome = _batches.run(party.auction_id, _check(sent, party, remembered_book(party)))
        if isinstance(outcome, Refused):
            raise outcome
        if isinstance(outcome, _Repeat):
            return _require_same_bids(sent, outcome.earlier)
    except Refused as refusal:
        audit_refusal(party, refusal, by=by, arrived_at=arrival.at)
        raise
    party.submission, party.short_on = outcome.party.submission, outcome.party.short_on
    party.auction.bids_in_force = outcome.party.auction.bids_in_force
    return outcome


def audit_refusal(party: Party, refusal: Refused, *, by: User, arrived_at: datetime) -> None:
    auction = party.auction
    if isinstance(refusal, LateSubmission) and arrived_at < auction.window[1] + WATCHED:
        # If the clearing house had trouble just then, the managers are shown this firm.
        MissedSubmission.objects.create(party=party, arrived_at=arrived_at, cause=MissedSubmission.Cause.LATE)
    metrics.note_refusal(next(cause for kind, cause in _CAUSES.items() if isinstance(refusal, kind)))
    # An error message may quote a bid's size, so the audit log gets only a general one.
    why = str(refusal) if isinstance(refusal, Conflict) else "The bids had errors."
    audit.record("submission.refused", auction, by=by, party=party.code, why=why, received_at=arrived_at)


def arrival_text(arrived_at: datetime) -> str:
    return f"This submission arrived at {clock.format_time(arrived_at, seconds=True)}."


def require_open(party: Party, arrived_at: datetime) -> None:
    auction, arrived = party.auction, arrival_text(arrived_at)
    if closed := preconditions.bid(auction, arrived_at):
        if auction.state_at(arrived_at) != AuctionState.CLOSED:
            raise Conflict(f"{closed} {arrived}")
        if arrived_at >= auction.window[1]:
            raise LateSubmission(f"{closed} {arrived}")
        raise Conflict(
            f"{closed} {arrived} The bids were opened before it could be stored: call the clearing house."
        )
    if not party.is_admitted:
        raise Conflict("Your firm has not been admitted to this auction yet.")


def require_current(party: Party, lots: Iterable[Lot], *, replaces: str | None, version: int | None) -> None:
    if replaces is not None and replaces != receipt_in_force(party):
        raise StaleSubmission(
            "Your firm's bids have changed since you last saw them. Look at those in force first."
        )
    if version is not None and any(lot.changed_in_version > version for lot in lots):
        raise StaleSubmission(
            "A lot's contracts have changed since you last saw them. Check your bids again."
        )


def receipt_in_force(party: Party) -> str:
    return str(party.submission_id or NO_SUBMISSION)


def _check(sent: _Sent, party: Party, book: BidBook) -> _Checked:
    """A refusal is kept, not raised: only under the lock is it known whether another reason comes first."""
    auction, arrived_at = party.auction, sent.arrival.at
    version = auction.version
    if version > 1:
        version -= auction.specifications.filter(version__gt=1, published_at__gt=arrived_at).count()
    try:
        bids = validate_bids(party, sent.bids, book)
        key, receipt_id = sent.idempotency_key, sent.arrival.id
        submission = seal(
            party,
            bids,
            by=sent.by,
            received_at=arrived_at,
            version=version,
            idempotency_key=key,
            receipt_id=receipt_id,
        )
        _require_room(party, submission)
    except Refused as refusal:
        return _Checked(sent, _terms(party, book), version, refusal)
    return _Checked(sent, _terms(party, book), version, (submission, bids))


def _require_room(party: Party, submission: Submission) -> None:
    stored = party.submissions.aggregate(size=Sum(Length("sealed")))["size"] if party.submission_id else 0
    most = limits.STORED_BYTES_PER_FIRM
    require(
        (stored or 0) + len(submission.sealed) <= most,
        f"Your firm's submissions to one auction may take {most // 2**20} MB in all, and this would pass that. "
        "Send fewer bids or shorter texts, or call the clearing house.",
    )


def _terms(party: Party, book: BidBook) -> object:
    own_terms = [_values(term) for key, term in sorted(book.terms.items()) if key[0] == party.pk]
    lots = [_values(lot) for lot in book.lots.values()]
    return party.auction.version, party.auction.rulebook, party.member_id, lots, own_terms


def _values(row: Model) -> list[object]:
    return [field.value_from_object(row) for field in row._meta.concrete_fields]


def _lock(auction_id: int) -> Auction:
    locked = Auction.objects.select_related("default").select_for_update(of=["self"], no_key=True)
    return locked.get(pk=auction_id)


def _store(auction: Auction, batch: Sequence[_Checked]) -> list[Submission | _Repeat | Refused]:
    parties = _with_families(auction, [each.sent.party for each in batch])
    book, new = BidBook(auction, auction.lots.all(), list(parties.values())), NewSubmissions(auction)
    earlier = _earlier([each.sent for each in batch])
    outcomes: list[Submission | _Repeat | Refused] = []
    for checked in batch:
        sent = checked.sent
        key = (sent.party.pk, sent.idempotency_key)
        if repeated := earlier.get(sent.arrival.id) or earlier.get(key):
            outcomes.append(_Repeat(repeated))
            continue
        try:
            outcomes.append(submission := _accept(checked, parties[sent.party.pk], book, new))
        except Refused as refusal:
            outcomes.append(refusal)
        else:
            earlier[key if sent.idempotency_key else submission.id] = submission
    new.save()
    return outcomes


_batches = Batches(_lock, _store)


def _accept(checked: _Checked, party: Party, book: BidBook, new: NewSubmissions) -> Submission:
    sent = checked.sent
    require_open(party, sent.arrival.at)
    if checked.terms != _terms(party, book):
        forget_terms()
        checked = _check(sent, party, book)
    # A lot that changed while this waited lapses its bids, as it would have done had they been stored at once.
    lots = [lot for lot in book.lots.values() if lot.changed_in_version <= checked.version]
    require_current(party, lots, replaces=sent.replaces, version=sent.version)
    if isinstance(checked.outcome, Refused):
        raise checked.outcome
    submission, bids = checked.outcome
    submission.party = party
    if party.submission and party.submission.received_at > submission.received_at:
        if sent.replaces is None:
            # A later arrival went through another process first, and stays in force.
            new.add(submission)
            return submission
        raise Conflict("Your firm's bids in force arrived later than these, and they stand.")
    new.put_in_force(submission, bids, book)
    return submission


def _with_families(auction: Auction, senders: Sequence[Party]) -> dict[int, Party]:
    wanted = Q(pk__in=[each.pk for each in senders])
    if auction.rulebook.customer_bids_count_for_member:
        members = [each.member_id or each.pk for each in senders]
        wanted |= Q(pk__in=members) | Q(member__in=members)
    parties = auction.parties.filter(wanted).select_related("submission").defer("submission__sealed")
    return {party.pk: party for party in parties.order_by()}


def _earlier(batch: Sequence[_Sent]) -> dict[UUID | tuple[int, str], Submission]:
    """What these requests have stored before: by this server's own attempts, and by the senders' keys."""
    wanted = Q(pk__in=[each.arrival.id for each in batch])
    for each in batch:
        if each.idempotency_key:
            wanted |= Q(party=each.party.pk, idempotency_key=each.idempotency_key)
    found: dict[UUID | tuple[int, str], Submission] = {}
    for submission in Submission.objects.filter(wanted).defer("sealed").order_by():
        found[submission.id] = submission
        if submission.idempotency_key:
            found[submission.party_id, submission.idempotency_key] = submission
    return found


def _require_same_bids(sent: _Sent, earlier: Submission) -> Submission:
    bids, errors = validate_bid_fields(sent.bids, usual_account=allowed_accounts(sent.party)[0])
    same = not errors and list(bids.values()) == decrypt_bids(earlier, sent.party.auction)
    require(same, "That idempotency key was used for other bids.")
    return earlier


def book_for_party(party: Party) -> BidBook:
    """The book of this party, and of any whose bids count together with its own."""
    auction = party.auction
    return BidBook(
        auction, auction.lots.all(), family_of(party, list(_with_families(auction, [party]).values()))
    )


def store_submission(
    party: Party, bids: list[BidData], book: BidBook, *, by: User, received_at: datetime, version: int
) -> Submission:
    """Seal, log and sign bids that have been checked, under the auction's lock."""
    submission = seal(party, bids, by=by, received_at=received_at, version=version)
    new = NewSubmissions(party.auction)
    new.put_in_force(submission, bids, book)
    new.save()
    return submission
