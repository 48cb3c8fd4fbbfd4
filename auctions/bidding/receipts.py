"""What a receipt says. The clearing house signs the statement; the salted digest stands in for the bids."""

from typing import Literal, TypedDict

from auctions.models import Auction, Submission
from auctions.rules.case_format import BidData
from dmsite.records import canonical, key_history


class ReceiptPayload(TypedDict):
    """The part that is signed."""

    kind: Literal["receipt"]
    format: int
    id: str
    auction: int
    party: str
    received_at: str
    digest: str
    log_number: int
    log_hash: str


class SubmissionContent(TypedDict):
    """The part that is encrypted, and of which `digest` is the hash."""

    bids: list[BidData]
    salt: str


class ReceiptData(ReceiptPayload, SubmissionContent):
    signature: str
    public_key: str


def receipt_payload(submission: Submission) -> ReceiptPayload:
    return {
        "kind": "receipt",
        "format": 1,
        "id": str(submission.id),
        "auction": submission.party.auction_id,
        "party": submission.party.code,
        "received_at": canonical.format_utc(submission.received_at),
        "digest": submission.digest,
        "log_number": submission.log_number,
        "log_hash": submission.log_hash,
    }


def full_receipt(submission: Submission, auction: Auction) -> ReceiptData:
    """All that the firm needs to prove its bids later. It holds them, so it is for that firm alone."""
    content: SubmissionContent = submission.decrypt_content(auction)
    payload = receipt_payload(submission)
    return {
        **payload,
        "signature": submission.signature,
        "public_key": key_history.signer_of(payload, submission.signature),
        **content,
    }
