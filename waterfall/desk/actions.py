"""One manager proposes a result, or a restatement of the last one. Another releases it."""

from collections.abc import Collection
from datetime import datetime

from django.db import transaction

from auctions import gates
from auctions.actions import notices
from auctions.actions.committee import require_consulted
from auctions.actions.decisions import adopt_choices
from auctions.actions.locks import answer, begin, begin_on_default, lock_with_clock, void_proposal
from auctions.case import Choice
from auctions.models import Auction
from auctions.rules.case_format import CaseData
from dmsite import audit, canonical
from dmsite.faults import Conflict, refuse_any, require
from members.models import Role, User
from waterfall.models import Proposal
from waterfall.queries.cases import current_case, restated_case
from waterfall.queries.proposals import pending_proposal, proposal_blockers, proposal_topics
from waterfall.rules import replay


@transaction.atomic
def propose(
    auction: Auction, *, by: User, note: str = "", not_practicable: str = "", seen: str = ""
) -> Proposal:
    """Propose the result of the decisions that stand. `seen` is the digest of the case that was on screen."""
    now = begin(auction, gates.decide, by=by)
    refuse_any(proposal_blockers(auction))
    case = current_case(auction)
    topics = proposal_topics(case, replay(case))
    require_consulted(auction, topics, by=by, now=now, not_practicable=not_practicable, once=False)
    return _save_proposal(auction, case, by=by, now=now, note=note, seen=seen, is_restatement=False)


@transaction.atomic
def propose_choices(
    auction: Auction, choices: Collection[Choice], *, by: User, reason: str = "", **proposal: str
) -> Proposal:
    """Take a what-if's decisions and propose their result, or do neither. The rest is as for `propose`."""
    adopt_choices(auction, choices, by=by, reason=reason)
    return propose(auction, by=by, **proposal)


@transaction.atomic
def propose_restatement(auction: Auction, *, by: User, note: str = "", seen: str = "") -> Proposal:
    """Run the last release's order again, with the costs and gains that came in after it."""
    begin_on_default(auction.default, by=by)
    now = lock_with_clock(auction)
    return _save_proposal(
        auction, restated_case(auction), by=by, now=now, note=note, seen=seen, is_restatement=True
    )


@transaction.atomic
def send_back(proposal: Proposal, *, by: User, reason: str) -> None:
    """Any manager may send a proposal back, including its author."""
    auction = proposal.auction
    now = begin_on_default(auction.default, by=by)
    require_pending(proposal)
    require(reason, "Say why.", "reason")
    answer(proposal, granted=False, by=by, now=now, reason=reason)
    void_proposal(auction)
    audit.record("proposal.sent_back", auction, by=by, proposal=proposal.id, reason=reason)


def require_pending(proposal: Proposal) -> None:
    lock_with_clock(proposal.auction)
    proposal.refresh_from_db(fields=["standing"])
    if not proposal.is_pending:
        raise Conflict("That proposal has already been released or sent back.")
    if pending_proposal(proposal.auction) != proposal:
        raise Conflict("Something has changed since that proposal was made, so it is void. Propose again.")


def _save_proposal(
    auction: Auction, case: CaseData, *, by: User, now: datetime, note: str, seen: str, is_restatement: bool
) -> Proposal:
    digest = canonical.digest(case)
    if seen and seen != digest:
        raise Conflict("The figures have changed since you saw them. Look at them again.")
    if (pending := pending_proposal(auction)) and pending.case_digest == digest:
        raise Conflict(f"{pending.asked_by.name} has already proposed this result.")
    proposal = Proposal(
        auction=auction,
        case_digest=digest,
        is_restatement=is_restatement,
        note=note,
        asked_by=by,
        asked_at=now,
    )
    proposal.put(auction, {"case": case})
    proposal.save(force_insert=True)
    auction.proposed_at = now
    auction.save(update_fields=["proposed_at"])
    what = "restatement" if is_restatement else "result"
    audit.record(f"{what}.proposed", auction, by=by, proposal=proposal.id, case=digest)
    body = f"{by.name} has proposed a {what}. Another manager must release it."
    notices.tell_house(auction, Role.MANAGER, "proposal", f"A {what} awaits its release", body)
    return proposal
