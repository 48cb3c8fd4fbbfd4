"""What a receipt says. The house signs the statement; the salted digest stands in for the bids."""

from typing import Any

from auctions.models import Auction, Submission
from dmsite import canonical, keys


def statement_of(submission: Submission) -> dict[str, Any]:
    return {
        "kind": "receipt",
        "format": 1,
        "id": str(submission.id),
        "auction": submission.party.auction_id,
        "party": submission.party.code,
        "received_at": canonical.time_text(submission.received_at),
        "digest": submission.digest,
        "log_number": submission.log_number,
        "log_hash": submission.log_hash,
    }


def receipt_of(submission: Submission, auction: Auction) -> dict[str, Any]:
    """All that the firm needs to prove its bids later. It holds them, so it is for that firm alone."""
    proof = {"signature": submission.signature, "public_key": keys.public_key()}
    return {**statement_of(submission), **proof, **submission.content(auction)}
