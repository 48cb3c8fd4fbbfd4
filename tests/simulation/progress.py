"""Moves that take the default forward. Chance alone would seldom get as far as a release."""

from datetime import timedelta
from functools import partial

from auctions.bidding.actions import decisions
from auctions.case import DecisionChoice
from auctions.models import Auction, ExcusalRequest, ManualEntry, Mistake, Transfer
from auctions.parties.queries.requests import unanswered_excusals
from auctions.portfolio.queries.positions import unassigned_positions
from dmsite.runtime import scheduler
from tests.simulation import bidders, fair_chance, managers
from tests.simulation.world import GOALS
from waterfall.cases import latest_statements
from waterfall.desk.queries.proposals import pending_proposal
from waterfall.ledger.queries import lots_to_repeat
from waterfall.ledger.standing import default_standing
from waterfall.models import Result
from waterfall.statements.queries import pending_statement


def wait(w, until=None):
    """Time passes, and the scheduler may stop or start."""

    def act(by):
        w.now = max(w.now, until or w.now + timedelta(minutes=w.pick([1, 10, 50])))
        w.scheduler_runs = w.chance(70)

    return None, act


def run_scheduler(w):
    return None, lambda by: scheduler.run_due_jobs()


def next_move(w, *, ending=False):
    """With `ending`, an auction is started only while one of `GOALS` has not been reached."""
    if w.default().concluded_at:
        return None
    if running := list(Auction.objects.exclude(state__in=["released", "abandoned"])):
        auction = running[0] if w.chance(75) else w.pick(running)
        stages = {"draft": _prepare, "announced": _open, "open": _bid, "closed": _settle}
        return partial(stages[auction.state_at(w.now)], auction=auction)
    statements = latest_statements(w.default())
    if statements and default_standing(w.default()).is_unsettled:
        pending = pending_statement(w.default())
        return (
            partial(managers.release_statement, statement=pending) if pending else managers.propose_statement
        )
    if ending and all(w.reached[each] for each in GOALS):
        if (left := unassigned_positions(w.default())).exists():
            return partial(managers.sell_directly, chosen=left)
        return managers.conclude if w.reached["statement"] else managers.add_cost
    repeatable = [each.row.auction for each in statements if lots_to_repeat(each)]
    return _on(managers.repeat, repeatable[0]) if repeatable else managers.draft


def _on(move, auction):
    return partial(move, auction=auction)


def _prepare(w, auction):
    if not auction.lots.exists():
        return managers.add_lot(w, auction)
    if empty := auction.lots.filter(positions=None).first():
        return (managers.move_position if unassigned_positions(auction.default) else managers.add_position)(
            w, empty
        )
    if not auction.opens_at or auction.opens_at < w.now + timedelta(hours=1):
        return managers.set_times(w, auction)
    # A draft whose requirements cannot be announced must not hold the default up for ever.
    return (managers.abandon if w.chance(8) else managers.announce)(w, auction)


def _open(w, auction):
    # Firms can make these requests only now, which chance alone would mostly miss.
    if w.chance(60):
        for model, answer in ((Transfer, bidders.answer_transfer), (ExcusalRequest, bidders.answer_excusal)):
            if request := model.objects.filter(
                standing="pending", asked_at__gte=auction.announced_at
            ).first():
                return answer(w, request)
        return w.pick([bidders.offer_transfer, bidders.ask_excusal])(w)
    return wait(w, auction.opens_at)


def _bid(w, auction):
    silent = [party for party in auction.parties.filter(is_admitted=True) if not party.submission_id]
    silent = [party for party in silent if w.trader(party)[0].is_active]
    if silent and w.chance(90):
        return bidders.submit(w, w.pick(silent))
    needs_waiver = not (w.reached["waiver"] or fair_chance.spared(auction))
    if needs_waiver and (move := fair_chance.void_bids_late(w, auction)):
        return move
    return wait(w, auction.closes_at - timedelta(minutes=w.pick([0, 0, 5])))


def _settle(w, auction):
    if auction.state != "closed":
        if request := unanswered_excusals(auction).first():
            return bidders.answer_excusal(w, request)
        return run_scheduler(w)
    if entry := ManualEntry.objects.filter(party__auction=auction, standing="pending").first():
        return bidders.answer_entry(w, entry)
    if mistake := Mistake.objects.filter(submission__party__auction=auction, standing="pending").first():
        return bidders.answer_mistake(w, mistake)
    if proposal := pending_proposal(auction):
        return managers.release(w, proposal)
    lot = auction.lots.filter(withdrawn_at=None).first()
    needs_unsold = not (Result.objects.filter(auction__follows__isnull=False) or auction.follows_id)
    if lot and needs_unsold and not auction.decisions.filter(kind__in=["fill", "fail"], undone_at=None):
        return w.managers, partial(
            decisions.decide, auction, DecisionChoice("fill", lot.code, "60"), reason="Thin"
        )
    return managers.propose(w, auction)
