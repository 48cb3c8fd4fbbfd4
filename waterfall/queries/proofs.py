"""The house's signed statement that a firm's receipt was in the book that was cleared."""

from typing import Literal, TypedDict

from auctions.models import Party
from dmsite import audit, canonical, keys
from dmsite.models import AuditEntry
from waterfall.models import Result


class InclusionStatement(TypedDict):
    """The part that is signed."""

    kind: Literal["inclusion"]
    format: int
    auction: int
    party: str
    receipt: str
    digest: str
    case_digest: str
    released_at: str
    log_number: int
    log_hash: str


class InclusionProof(InclusionStatement):
    signature: str
    public_key: str


def proof_for(party: Party, row: Result | None = None) -> InclusionProof | None:
    """None until the release, and for a firm that never submitted. It tells nothing of any other firm."""
    row = row or party.auction.results.defer("sealed").last()
    if row is None or party.submission is None:
        return None
    release = AuditEntry.objects.get(number=row.log_number, subject=audit.subject_of(party.auction))
    statement: InclusionStatement = {
        "kind": "inclusion",
        "format": 1,
        "auction": party.auction_id,
        "party": party.code,
        "receipt": str(party.submission.id),
        "digest": party.submission.digest,
        "case_digest": row.case_digest,
        "released_at": canonical.time_text(row.released_at),
        "log_number": release.number,
        "log_hash": release.hash,
    }
    return {**statement, "signature": keys.sign(statement), "public_key": keys.public_key()}
