"""Moves that take one of the defaults forward. Chance alone would seldom get as far as a release."""

from functools import partial

from auctions.models import Default, Party
from auctions.portfolio.queries.accounts import open_offers
from auctions.portfolio.queries.positions import unassigned_positions
from auctions.porting.queries import why_not_offerable
from tests.simulation.crisis import moves
from tests.simulation.crisis.world import FAILING
from waterfall.cases import latest_statements
from waterfall.desk.queries.proposals import pending_proposal
from waterfall.ledger.queries import lots_to_repeat
from waterfall.ledger.standing import default_standing
from waterfall.statements.queries import next_order, pending_statement


def next_move(w, *, ending=False):
    """The end comes when every default is concluded and settled, and has had a recovery."""
    defaults = list(Default.objects.order_by("pk"))
    if len(defaults) < len(FAILING) and (ending or not defaults or w.chance(6)):
        return moves.declare
    w.dice.shuffle(defaults)
    forward = filter(None, (_next_for(w, default, ending) for default in defaults))
    return next(forward, None)


def _next_for(w, default, ending):
    own = w.model.defaults[default.pk]
    if pending := pending_statement(default):
        return partial(moves.release_statement, statement=pending)
    if offer := open_offers().filter(account__default=default).order_by("pk").first():
        return (
            partial(moves.accept_offer, offer=offer)
            if w.chance(80)
            else partial(moves.wait, until=offer.deadline)
        )
    if auction := default.auctions.filter(ended_at=None).order_by("pk").first():
        return _run(w, auction)
    if w.model.returned_funds[own.member]:
        return partial(moves.record_returned_fund, default=default)
    if own.released and default_standing(default).is_unsettled:
        return partial(moves.propose_statement, default=default, order_of=next_order(default))
    if unassigned_positions(default).exists():
        return _sell(w, default)
    if default_standing(default).is_unsettled:
        return partial(moves.propose_statement, default=default)
    if not ending:
        return None
    if not default.concluded_at:
        return partial(moves.conclude, default=default)
    if not default.costs.filter(at__gt=default.concluded_at).exists():
        return partial(moves.recover, default=default)
    return None


def _sell(w, default):
    portable = [each for each in default.accounts.order_by("pk") if not why_not_offerable(each)]
    if portable and not w.reached["accept_offer"]:
        return partial(moves.offer_account, account=w.pick(portable))
    released = latest_statements(default)
    if repeatable := [
        each.row.auction for each in released if lots_to_repeat(each) and not w.reached["repeat"]
    ]:
        return partial(moves.repeat, first=repeatable[0])
    return partial(moves.sell_directly if released else moves.announce, default=default)


def _run(w, auction):
    silent = Party.objects.filter(submission=None, code__in=w.model.survivors()).order_by("pk")
    bidding = [party for party in silent.select_related("auction") if party.auction.state_at(w.now) == "open"]
    if bidding and w.chance(88):
        return partial(moves.submit, party=w.pick(bidding))
    if (state := auction.state_at(w.now)) != "closed":
        return partial(moves.wait, until=auction.opens_at if state == "announced" else auction.closes_at)
    if proposal := pending_proposal(auction):
        return partial(moves.release, proposal=proposal)
    needs_unsold = not (w.reached["repeat"] or auction.decisions.exists())
    return partial(moves.fill_in_part if needs_unsold and w.chance(80) else moves.propose, auction=auction)
