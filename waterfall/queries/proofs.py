"""The house's signed word that a firm's receipt was in the book that was cleared."""

from typing import Any

from auctions.models import Party
from dmsite import audit, canonical, keys
from dmsite.models import AuditEntry
from waterfall.models import Result


def proof_for(party: Party, row: Result | None = None) -> dict[str, Any] | None:
    """None until the release, and for a firm that never submitted. It tells nothing of any other firm."""
    row = row or party.auction.results.defer("sealed").last()
    if row is None or party.submission is None:
        return None
    release = AuditEntry.objects.get(number=row.log_number, subject=audit.subject_of(party.auction))
    statement = {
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
    return statement | {"signature": keys.sign(statement), "public_key": keys.public_key()}
