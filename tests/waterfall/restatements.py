"""Statements have replaced restatements, but those that are stored must still open, and be released."""

from dmsite.db import clock
from dmsite.records import audit, canonical
from waterfall.cases import restated_case
from waterfall.models import Proposal


def propose_restatement(auction, *, by):
    """Store a proposal as release 0453e3a did."""
    auction.refresh_from_db()
    case, now = restated_case(auction), clock.now()
    proposal = Proposal(
        auction=auction, case_digest=canonical.digest(case), is_restatement=True, asked_by=by, asked_at=now
    )
    proposal.encrypt_content(auction, {"case": case})
    proposal.save(force_insert=True)
    auction.proposed_at = now
    auction.save(update_fields=["proposed_at"])
    audit.record("restatement.proposed", auction, by=by, proposal=proposal.id, case=proposal.case_digest)
    return proposal
