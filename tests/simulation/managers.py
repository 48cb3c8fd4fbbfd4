"""What the clearing house does. A move gives who may make it, and the act itself."""

from datetime import UTC, datetime, timedelta
from decimal import Decimal
from functools import partial

from django.db import transaction

from auctions.bidding.actions import decisions
from auctions.case import DecisionChoice
from auctions.committee.actions import ask_committee, give_advice
from auctions.models import Consultation, Decision, Position
from auctions.portfolio.actions import positions
from auctions.portfolio.queries.positions import unassigned_positions
from auctions.setup.actions import declarations, defaults, lifecycle, lots, withdrawals
from members.models import Firm
from members.register.actions import firms
from tests.auctions.factories import NO_COMMITTEE
from tests.simulation.world import GOALS, LEAST_TIME, NothingToActOn, then
from waterfall.desk import actions as desk_actions
from waterfall.ledger import actions as ledger_actions
from waterfall.ledger.conclusion import conclusion_blockers, pending_conclusion
from waterfall.ledger.standing import default_standing
from waterfall.models import LedgerStatement, Proposal
from waterfall.results.actions import second_auction as endings
from waterfall.results.actions.release import release as release_proposal
from waterfall.statements import actions as statement_actions

RUNNING = ("announced", "open", "closed")
REASONS = {"reason": "It must be", "not_practicable": NO_COMMITTEE}


def draft(w):
    return w.managers, partial(lots.draft_auction, w.default())


def add_lot(w, auction=None):
    fields = {"margin": w.amount(5, 20), "group": "rates", "coverage": Decimal(w.pick([100, 100, 120, 151]))}
    if w.chance(30):
        fields["reserve_price"] = w.amount(-30, -10)
    return w.managers, partial(lots.add_lot, auction or w.auction("draft"), **fields)


def change_lot(w):
    coverage = Decimal(w.pick([99, 110, 150]))
    return w.managers, partial(lots.change_lot, w.lot("draft", "announced"), coverage=coverage, **REASONS)


def remove_lot(w):
    return w.managers, partial(lots.remove_lot, w.lot("draft"))


def add_position(w, lot=None):
    contract, quantity = w.pick(["LONG-1", "ODD", "FEW"]), w.pick([0, 1, 7, -13, 997])
    fields = {"lot": lot, "contract": contract, "quantity": quantity, "currency": "USD"}
    add = partial(positions.add_position, w.default(), **fields)
    return w.managers, then(add, lambda: w.model.contracts.update({contract: quantity}))


def _some_position(w):
    rows = Position.objects.all() if w.chance(30) else unassigned_positions(w.default())
    return Position.objects.filter(pk=w.pick(rows).pk)


def move_position(w, lot=None):
    chosen = _some_position(w)
    lot = lot or (w.lot("draft") if w.chance(70) else None)
    return w.managers, partial(positions.move_positions, w.default(), chosen, lot=lot)


def _costing(w, action, amount):
    def note():
        w.model.costs += amount

    return w.managers, then(partial(action, description="A cost", amount=amount), note)


def sell_directly(w, chosen=None):
    sell = partial(positions.sell_directly, w.default(), _some_position(w) if chosen is None else chosen)
    return _costing(w, sell, w.amount(-5, 10))


def add_cost(w):
    amount = w.pick([w.amount(-40, 0), w.amount(0, 40), w.amount(0, 90), Decimal("0.001")])
    return _costing(w, partial(defaults.add_cost, w.default()), amount)


def change_resources(w):
    amounts = {name: w.amount(-1, 20) for name in ("defaulter_margin", "house_insurance", "house_fund")}
    return w.managers, partial(defaults.change_resources, w.default(), reason="Recounted", **amounts)


def leave_or_return(w):
    firm = Firm.objects.get(code=w.pick("BXY"))
    return w.managers, partial(firms.mark_left if firm.is_active else firms.mark_returned, firm, reason="So")


def declare_another_default(w):
    defaulter = Firm.objects.get(code="B")
    if defaulter.defaulted_at or not w.chance(30):
        raise NothingToActOn
    record = {"rulebook": w.rulebook.id, "grounds": "Unpaid margin", "authorised_by": "The board"}

    @transaction.atomic
    def declare(by):
        proposer = w.house.approver if by == w.house.manager else w.house.manager
        proposed = declarations.propose_declaration(by=proposer, defaulter=defaulter, **record)
        return declarations.approve_declaration(proposed, by=by)

    return w.managers, then(declare, w.house.traders["B"].refresh_from_db)


def set_times(w, auction=None):
    auction = auction or w.auction("draft", "announced")
    opens_at = w.now + timedelta(hours=w.pick([0, 2, 24, 24]))
    window = {"opens_at": opens_at, "closes_at": opens_at + timedelta(hours=w.pick([0, 2, 2, 2]))}

    def note():
        if auction.pk in w.model.windows:
            w.model.windows[auction.pk] = tuple(window.values())

    return w.managers, then(partial(lots.set_times, auction, **window, **REASONS), note)


def announce(w, auction=None):
    auction = auction or w.auction("draft")
    opens_at, closes_at = auction.opens_at, auction.closes_at
    action = partial(lifecycle.announce, auction, not_practicable=NO_COMMITTEE)
    return w.managers, then(
        action, lambda: w.model.windows.update({auction.pk: (max(opens_at, w.now), closes_at)})
    )


def postpone(w, auction=None, until=None):
    auction = auction or w.auction("open", "announced")
    until = until or (auction.closes_at or w.now) + timedelta(minutes=w.pick([-5, 20, 45, 61]))

    def note():
        opens_at, closes_at = w.model.windows[auction.pk]
        assert w.now < closes_at < until, "A close that had passed was postponed"
        w.model.windows[auction.pk] = opens_at, until

    return w.managers, then(partial(lifecycle.postpone_close, auction, until=until, **REASONS), note)


def abandon(w, auction=None):
    auction = auction or w.auction("draft", *RUNNING)
    action = partial(lifecycle.abandon, auction, **REASONS)
    return w.managers, then(action, lambda: w.model.windows.pop(auction.pk, None))


def withdraw_lot(w):
    return w.managers, partial(withdrawals.withdraw_lot, w.lot(*RUNNING), **REASONS)


def change_contracts(w, lot=None):
    lot = lot or w.lot("announced", "open")
    if w.chance(30):
        action = partial(withdrawals.add_contracts, lot, _some_position(w), **REASONS)
    else:
        quantities = {w.pick(lot.positions.all()).pk: w.pick([1, 7, 300, 5000])}
        action = partial(withdrawals.withdraw_contracts, lot, quantities, **REASONS)
    return w.managers, then(action, partial(_note_changed_contracts, w, lot))


def _note_changed_contracts(w, lot):
    w.model.recut[lot.pk] = w.now
    opens_at, closes_at = w.model.windows[lot.auction_id]
    fair = w.now + LEAST_TIME
    if closes_at < fair:
        on_the_minute = fair + (datetime.min.replace(tzinfo=UTC) - fair) % timedelta(minutes=1)
        closes_at = min(on_the_minute, lot.auction.planned_close + timedelta(hours=1))
        w.model.windows[lot.auction_id] = opens_at, closes_at
    for party in lot.auction.parties.filter(pk__in=w.model.in_force) if closes_at < fair else ():
        sizes = [Decimal(bid["size"]) for bid in w.model.in_force[party.pk].bids if bid["lot"] == lot.code]
        if 0 < party.requirement(lot) <= sum(sizes):
            w.model.met_before_late_change.add((party.pk, lot.code))


def consult(w):
    if w.chance(50):
        ask = partial(ask_committee, w.auction(*RUNNING), topic="postponement", question="Well?")
        return w.managers, ask
    advise = partial(give_advice, w.pick(Consultation.objects.all()), stance="agree", text="Yes")
    return [w.house.committee], advise


def decide(w):
    lot, code = w.lot("closed", "open"), w.pick("ABCX")
    choices = [
        DecisionChoice("fill", lot.code, w.pick(["0", "40", "66.6667"])),
        DecisionChoice("fail", lot.code),
    ]
    choices += [
        DecisionChoice("outside_limits", lot.code),
        DecisionChoice("unseen", code),
        DecisionChoice("breach", code),
    ]
    choices += [DecisionChoice(kind, f"{code}-{w.pick('12')}") for kind in ("excluded", "invalidated")]
    return w.managers, partial(decisions.decide, lot.auction, w.pick(choices), reason="It must be")


def undo(w):
    return w.managers, partial(decisions.undo, w.pick(Decision.objects.all()), reason="Second thoughts")


def propose(w, auction=None):
    auction = auction or w.auction("closed")
    return w.managers, partial(desk_actions.propose, auction, not_practicable=NO_COMMITTEE)


def propose_statement(w):
    return w.managers, partial(statement_actions.propose_statement, w.default())


def release_statement(w, statement=None):
    statement = statement or w.pick(LedgerStatement.objects.all())

    def note():
        w.model.charged_costs = w.model.costs
        w.reached["statement"] += 1

    return w.managers, then(partial(statement_actions.release_statement, statement), note)


def send_back(w):
    return w.managers, partial(desk_actions.send_back, w.pick(Proposal.objects.all()), reason="Look again")


def release(w, proposal=None):
    proposal = proposal or w.pick(Proposal.objects.all())

    def note():
        w.model.charged_costs = w.model.costs
        w.reached["result"] += 1
        w.reached["second result"] += bool(proposal.auction.follows_id)

    return w.managers, then(partial(release_proposal, proposal), note)


def repeat(w, auction=None):
    return w.managers, partial(endings.start_second_auction, auction or w.auction("released"))


def conclude(w):
    standing = default_standing(w.default())
    if not (all(w.reached[each] for each in (*GOALS, "statement")) or conclusion_blockers(standing)):
        # It would succeed, and so cut the run short.
        raise NothingToActOn
    action = (
        ledger_actions.approve_conclusion
        if pending_conclusion(standing)
        else ledger_actions.propose_conclusion
    )
    return w.managers, partial(action, w.default(), accept_uncovered=True)


WEIGHTS = {
    **dict.fromkeys([draft, remove_lot, abandon, withdraw_lot, change_resources, send_back, conclude], 1),
    **dict.fromkeys([add_lot, change_lot, add_position, move_position, sell_directly, set_times], 2),
    **dict.fromkeys([leave_or_return, announce, consult, undo, propose, release, repeat], 2),
    **dict.fromkeys([propose_statement, release_statement], 2),
    **dict.fromkeys([add_cost, postpone, change_contracts], 3),
    declare_another_default: 1,
    decide: 12,
}
