"""Between the close and the release: the first clearing, saved scenarios and proposals."""

from collections.abc import Collection
from datetime import datetime

from django.db import transaction

from auctions import preconditions
from auctions.bidding.actions.decisions import adopt_choices
from auctions.case import DecisionChoice
from auctions.committee.actions import require_consulted
from auctions.locks import (
    answer_request,
    lock_as_manager,
    lock_auction,
    lock_default,
    lock_default_as_manager,
    void_proposal,
)
from auctions.models import Auction, AuctionState
from auctions.notices import texts
from auctions.notices.actions import notify_house
from auctions.permissions import require_manager
from auctions.rules.case_format import CaseData
from dmsite.errors import Conflict, raise_if_errors, require
from dmsite.records import audit, canonical
from members.models import Role, User
from waterfall.cases import current_case, decided_case
from waterfall.desk.queries.proposals import pending_proposal, proposal_blockers, proposal_topics
from waterfall.desk.queries.scenarios import saved_scenarios
from waterfall.ledger.locks import lock_ledger
from waterfall.models import Clearing, Proposal, Scenario
from waterfall.rules import replay

MAX_SCENARIOS = 20


@transaction.atomic
def propose(
    auction: Auction, *, by: User, note: str = "", not_practicable: str = "", seen: str = ""
) -> Proposal:
    """Propose the result of the decisions that stand. `seen` is the digest of the case that was on screen."""
    _lock_ledger_as_manager(auction, by=by)
    now = lock_as_manager(auction, preconditions.decide, by=by)
    raise_if_errors(proposal_blockers(auction))
    case, pending = decided_case(auction)
    topics = proposal_topics(case, replay(case))
    require_consulted(auction, topics, by=by, now=now, not_practicable=not_practicable, once=False)
    return _save_proposal(auction, case, by=by, now=now, note=note, seen=seen, ledger=pending.digest(case))


@transaction.atomic
def propose_choices(
    auction: Auction, choices: Collection[DecisionChoice], *, by: User, reason: str = "", **proposal: str
) -> Proposal:
    """Take a what-if's decisions and propose their result, or do neither. The rest is as for `propose`."""
    _lock_ledger_as_manager(auction, by=by)
    adopt_choices(auction, choices, by=by, reason=reason)
    return propose(auction, by=by, **proposal)


@transaction.atomic
def send_back(proposal: Proposal, *, by: User, reason: str) -> None:
    """Any manager may send a proposal back, including its author."""
    auction = proposal.auction
    now = lock_default_as_manager(auction.default, by=by)
    require_pending(proposal)
    require(reason, "Say why.", "reason")
    answer_request(proposal, granted=False, by=by, now=now, reason=reason)
    void_proposal(auction)
    audit.record("proposal.sent_back", auction, by=by, proposal=proposal.id, reason=reason)


def require_pending(proposal: Proposal) -> None:
    lock_auction(proposal.auction)
    proposal.refresh_from_db(fields=["standing"])
    if not proposal.is_pending:
        raise Conflict("That proposal has already been released or sent back.")
    if pending_proposal(proposal.auction) != proposal:
        raise Conflict("Something has changed since that proposal was made, so it is void. Propose again.")


def _lock_ledger_as_manager(auction: Auction, *, by: User) -> None:
    """A release in another default then either comes before this proposal, or finds it and voids it."""
    require_manager(by, auction.default_id)
    lock_ledger(auction.default, with_proposals=False)


def _save_proposal(
    auction: Auction, case: CaseData, *, by: User, now: datetime, note: str, seen: str, ledger: str
) -> Proposal:
    digest = canonical.digest(case)
    if seen and seen != digest:
        raise Conflict("The figures have changed since you saw them. Look at them again.")
    pending = pending_proposal(auction)
    if pending and pending.case_digest == digest and pending.ledger_digest == ledger:
        raise Conflict(f"{pending.asked_by.name} has already proposed this result.")
    proposal = Proposal(
        auction=auction,
        case_digest=digest,
        ledger_digest=ledger,
        note=note,
        asked_by=by,
        asked_at=now,
    )
    proposal.encrypt_content(auction, {"case": case})
    proposal.save(force_insert=True)
    auction.proposed_at = now
    auction.save(update_fields=["proposed_at"])
    audit.record("result.proposed", auction, by=by, proposal=proposal.id, case=digest)
    notify_house(auction, Role.MANAGER, texts.proposal(by, "result"))
    return proposal


@transaction.atomic
def save_scenario(auction: Auction, choices: Collection[DecisionChoice], *, by: User, name: str) -> Scenario:
    now = lock_as_manager(auction, preconditions.decide, by=by)
    names = [saved.name.casefold() for saved in saved_scenarios(auction)]
    require(name, "Give it a name.", "name")
    require(name.casefold() not in names, "Another scenario has that name.", "name")
    require(len(names) < MAX_SCENARIOS, f"An auction keeps {MAX_SCENARIOS} scenarios. Remove one first.")
    scenario = Scenario(auction=auction, by=by, at=now)
    scenario.encrypt_content(auction, {"name": name, "choices": [list(choice) for choice in sorted(choices)]})
    scenario.save(force_insert=True)
    audit.record("scenario.saved", auction, by=by, scenario=scenario.id)
    return scenario


@transaction.atomic
def remove_scenario(scenario: Scenario, *, by: User) -> None:
    lock_as_manager(scenario.auction, preconditions.decide, by=by)
    removed, _ = Scenario.objects.filter(pk=scenario.pk).delete()
    if not removed:
        raise Conflict("That scenario has already been removed.")
    audit.record("scenario.removed", scenario.auction, by=by, scenario=scenario.id)


@transaction.atomic
def clear_lots(auction: Auction) -> None:
    """Clear every lot as it stands at the close, and call the managers to the desk [5.3]."""
    lock_default(auction.default)
    now = lock_auction(auction)
    if auction.state != AuctionState.CLOSED or Clearing.objects.filter(auction=auction).exists():
        return
    case = current_case(auction)
    outcomes = {code: lot["outcome"] for code, lot in replay(case)["lots"].items()}
    clearing = Clearing.objects.create(auction=auction, case_digest=canonical.digest(case), at=now)
    audit.record("book.opened", auction, by=audit.SYSTEM)
    audit.record("lots.cleared", auction, by=audit.SYSTEM, case=clearing.case_digest, outcomes=outcomes)
    notify_house(auction, Role.MANAGER, texts.lots_cleared(auction, outcomes))
