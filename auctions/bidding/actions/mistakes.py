"""A genuine mistake, reported after the close [ICC 3.10; others 3.7]. The original stays on record."""

from collections.abc import Mapping

from django.db import transaction

from auctions import preconditions
from auctions.bidding.queries import validate_bids
from auctions.book import bid_id, decrypt_bids
from auctions.locks import answer_request, lock_as_manager, lock_as_trader
from auctions.models import Mistake, Party, RequestStatus, Submission
from auctions.notices import texts
from auctions.notices.actions import notify, notify_house
from auctions.rules.case_format import BidData
from dmsite.errors import Conflict, FieldError, Refused, require
from dmsite.records import audit
from members.models import Role, User


@transaction.atomic
def report_mistake(
    party: Party,
    *,
    by: User,
    bid_number: int,
    explanation: str,
    correction: Mapping[str, object] | None = None,
) -> Mistake:
    """`correction` holds the `size` and the `cash` or `price` that were meant."""
    now = lock_as_trader(party, preconditions.report_mistake, by=by)
    auction, submission = party.auction, party.submission
    if submission is None or not 1 <= bid_number <= submission.bid_count:
        raise Refused(FieldError("You have no such bid in force.", "bid_number"))
    if submission.mistakes.filter(bid_number=bid_number).exclude(standing=RequestStatus.REFUSED).exists():
        raise Conflict("That bid has already been reported.")
    corrected = None
    if correction is not None:
        allowed = auction.rulebook.mistake_can_be_corrected
        require(allowed, f"Under {auction.rulebook.name}, a mistaken bid can be withdrawn but not corrected.")
        changes_more = correction.keys() - {"size", "price", "cash"}
        require(not changes_more, "A bid's correction can change only its size and its amount.")
        original = decrypt_bids(submission, auction)[bid_number - 1]
        kept = {name: value for name, value in original.items() if name not in ("price", "cash")}
        corrected = _checked_correction(party, submission, bid_number, {**kept, **correction})
    mistake = Mistake(submission=submission, bid_number=bid_number, asked_by=by, asked_at=now)
    mistake.encrypt_content(auction, {"explanation": explanation, "correction": corrected})
    mistake.save(force_insert=True)
    audit.record("mistake.reported", auction, by=by, party=party.code, bid=bid_id(party, bid_number))
    notify_house(auction, Role.MANAGER, texts.mistake_reported(party, bid_id(party, bid_number)))
    return mistake


@transaction.atomic
def answer_mistake(
    mistake: Mistake, *, by: User, granted: bool, reason: str, corrected: bool = False
) -> None:
    """Granted, the bid is withdrawn; with `corrected`, the firm's correction takes its place."""
    party = mistake.submission.party
    auction = party.auction
    now = lock_as_manager(auction, preconditions.report_mistake, by=by)
    mistake.is_corrected = granted and corrected
    if mistake.is_corrected:
        correction = mistake.decrypt_content(auction)["correction"]
        require(correction, "The firm gave no correction.")
        _checked_correction(party, mistake.submission, mistake.bid_number, correction)
    answer_request(mistake, granted=granted, by=by, now=now, reason=reason)
    outcome = "corrected" if mistake.is_corrected else "withdrawn" if granted else "refused"
    bid = bid_id(party, mistake.bid_number)
    audit.record(f"mistake.{outcome}", auction, by=by, party=party.code, bid=bid, reason=reason)
    notify(party, texts.mistake_answered(bid, outcome, reason))


def _checked_correction(
    party: Party, submission: Submission, bid_number: int, correction: Mapping[str, object]
) -> BidData:
    """The correction must keep to the rules together with the firm's other bids on that lot."""
    auction = party.auction
    bids: dict[int, BidData | None] = dict(enumerate(decrypt_bids(submission, auction), 1))
    for earlier in submission.mistakes.filter(standing=RequestStatus.GRANTED):
        bids[earlier.bid_number] = (
            earlier.decrypt_content(auction)["correction"] if earlier.is_corrected else None
        )
    del bids[bid_number]
    others = [bid for bid in bids.values() if bid and bid["lot"] == correction["lot"]]
    try:
        return validate_bids(party, [correction, *others])[0]
    except Refused as refusal:
        raise Refused(
            *dict.fromkeys(FieldError(f.message, f.field.partition(".")[2]) for f in refusal.errors)
        ) from None
