"""Between the close and the release: the first clearing, saved scenarios and proposals."""

from collections.abc import Collection
from operator import attrgetter

from django.db import transaction

from auctions import preconditions
from auctions.bidding.actions.decisions import adopt_choices
from auctions.bidding.decision_checks import PARTY_DECISIONS, check_choice
from auctions.case import DecisionChoice, choices_in_force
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
from auctions.rules import CommitteeTopic
from auctions.rules.case_format import CaseData
from dmsite.db import clock
from dmsite.errors import Conflict, raise_if_errors, require
from dmsite.records import audit, canonical
from members.models import Role, User
from waterfall.cases import current_case, load_inputs
from waterfall.desk.queries.proposals import pending_proposal, proposal_blockers, proposal_topics
from waterfall.desk.queries.scenarios import saved_scenarios
from waterfall.ledger.locks import lock_ledger
from waterfall.models import Clearing, Proposal, Scenario, Task
from waterfall.rules import replay
from waterfall.rules.settled import settling_once
from waterfall.tasks.actions import start_task
from waterfall.tasks.progress import UNWATCHED, Progress, TaskArguments, TaskRequest

MAX_SCENARIOS = 20
_CHANGED = "The figures have changed since you saw them. Look at them again."


def propose(
    auction: Auction, *, by: User, note: str = "", not_practicable: str = "", seen: str = ""
) -> Proposal:
    """Propose the result of the decisions that stand. `seen` is the digest of the case that was on screen."""
    return propose_choices(auction, None, by=by, note=note, not_practicable=not_practicable, seen=seen)


@settling_once()
def propose_choices(
    auction: Auction,
    choices: Collection[DecisionChoice] | None,
    *,
    by: User,
    reason: str = "",
    note: str = "",
    not_practicable: str = "",
    seen: str = "",
    progress: Progress = UNWATCHED,
) -> Proposal:
    """Take a what-if's decisions and propose their result, or do neither. The locks are taken only to write."""
    _require_proposable(auction, by=by)
    progress.step("Opening the bids", 10)
    inputs, wanted = load_inputs(auction), _with_rulings_on_parties(auction, choices)
    for choice in wanted - choices_in_force(auction):
        check_choice(inputs.undecided, choice)
    case, revision = inputs.decided(wanted), inputs.digest
    proposal = Proposal(auction=auction, case_digest=canonical.digest(case), note=note, asked_by=by)
    if seen and seen != proposal.case_digest:
        raise Conflict(_CHANGED)
    progress.step("Clearing the lots and sharing the loss", 30)
    topics, proposal.ledger_digest = proposal_topics(case, replay(case)), inputs.ledger.digest(case)
    progress.step("Recording the proposal", 85)
    proposal.encrypt_content(auction, {"case": case})
    link = proposal.get_absolute_url()
    with transaction.atomic():
        # A release in another default then either comes before this proposal, or finds it and voids it.
        lock_ledger(auction.default, with_proposals=False)
        lock_as_manager(auction, preconditions.decide, by=by)
        raise_if_errors(proposal_blockers(auction))
        current = load_inputs(auction).digest, _with_rulings_on_parties(auction, choices)
        if current != (revision, wanted):
            raise Conflict(_CHANGED)
        adopt_choices(auction, wanted, by=by, reason=reason, case=inputs.undecided)
        # A proposal's decisions are those that were taken by its time.
        proposal.asked_at = clock.now()
        _save_proposal(proposal, topics, not_practicable)
        progress.finish(link)
    return proposal


def request_proposal(
    auction: Auction,
    choices: Collection[DecisionChoice],
    *,
    by: User,
    seen: str,
    shown: str,
    reason: str = "",
    note: str = "",
    not_practicable: str = "",
) -> Task:
    """Leave `propose_choices` to the scheduler. `shown` is the digest of the case that the desk shows now."""
    _require_proposable(auction, by=by)
    if seen != shown:
        raise Conflict(_CHANGED)
    if (pending := pending_proposal(auction)) and pending.case_digest == seen:
        raise Conflict(f"{pending.asked_by.name} has already proposed this result.")
    arguments = TaskArguments(
        choices=[list(choice) for choice in sorted(choices)],
        seen=seen,
        reason=reason,
        note=note,
        not_practicable=not_practicable,
    )
    return start_task(auction, TaskRequest(Task.Kind.PROPOSAL, seen, arguments), by=by)


def _require_proposable(auction: Auction, *, by: User) -> None:
    """Refuses early, without a lock."""
    require_manager(by, auction.default_id)
    auction.refresh_from_db(from_queryset=Auction.objects.select_related("default"))
    preconditions.check_precondition(preconditions.decide, auction, clock.now())
    raise_if_errors(proposal_blockers(auction))


def _with_rulings_on_parties(
    auction: Auction, choices: Collection[DecisionChoice] | None
) -> frozenset[DecisionChoice]:
    """The decisions that would stand once these choices on lots and bids were taken."""
    in_force = choices_in_force(auction)
    if choices is None:
        return in_force
    tried = {choice for choice in choices if choice.kind not in PARTY_DECISIONS}
    return frozenset(tried | {choice for choice in in_force if choice.kind in PARTY_DECISIONS})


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
    """Call it under the auction's lock, unless only to refuse early."""
    proposal.auction.refresh_from_db(from_queryset=Auction.objects.select_related("default"))
    proposal.refresh_from_db(fields=["standing"])
    if not proposal.is_pending:
        raise Conflict("That proposal has already been released or sent back.")
    if pending_proposal(proposal.auction) != proposal:
        raise Conflict("Something has changed since that proposal was made, so it is void. Propose again.")


def _save_proposal(proposal: Proposal, topics: list[CommitteeTopic], not_practicable: str) -> None:
    auction, by, now = proposal.auction, proposal.asked_by, proposal.asked_at
    pending, digests = pending_proposal(auction), attrgetter("case_digest", "ledger_digest")
    if pending and digests(pending) == digests(proposal):
        raise Conflict(f"{pending.asked_by.name} has already proposed this result.")
    proposal.save(force_insert=True)
    require_consulted(auction, topics, by=by, now=now, not_practicable=not_practicable, once=False)
    auction.proposed_at = now
    auction.save(update_fields=["proposed_at"])
    audit.record("result.proposed", auction, by=by, proposal=proposal.id, case=proposal.case_digest)
    notify_house(auction, Role.MANAGER, texts.proposal(by, "result"))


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


def clear_lots(auction: Auction) -> None:
    """Clear every lot as it stands at the close, and call the managers to the desk [5.3]."""
    auction.refresh_from_db()
    if _awaits_clearing(auction):
        case = current_case(auction)
        record_clearing(auction, case, canonical.digest(case))


def record_clearing(auction: Auction, case: CaseData, digest: str) -> None:
    outcomes = {code: lot["outcome"] for code, lot in replay(case)["lots"].items()}
    with transaction.atomic():
        lock_default(auction.default)
        now = lock_auction(auction)
        if not _awaits_clearing(auction):
            return
        Clearing.objects.create(auction=auction, case_digest=digest, at=now)
        audit.record("book.opened", auction, by=audit.SYSTEM)
        audit.record("lots.cleared", auction, by=audit.SYSTEM, case=digest, outcomes=outcomes)
        notify_house(auction, Role.MANAGER, texts.lots_cleared(auction, outcomes))


def _awaits_clearing(auction: Auction) -> bool:
    return auction.state == AuctionState.CLOSED and not Clearing.objects.filter(auction=auction).exists()
