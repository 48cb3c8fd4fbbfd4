"""What moves money, or moves towards it. A move gives who may make it, and the act itself."""

from datetime import timedelta
from decimal import Decimal
from functools import partial

from django.db import transaction

from auctions.bidding.actions import decisions, submissions
from auctions.case import DecisionChoice
from auctions.models import Auction, PortingOffer, Position
from auctions.parties.actions.undertakings import give_undertaking
from auctions.portfolio.actions import accounts, positions
from auctions.portfolio.queries.positions import unassigned_positions
from auctions.porting import actions as porting
from auctions.rules import RULEBOOKS
from auctions.setup.actions import declarations, defaults, lifecycle, lots
from auctions.setup.actions.options import choose_options
from tests.auctions.factories import NO_COMMITTEE, bid
from tests.simulation.crisis.model import FUND, DefaultModel, UnchargedCost, apportion
from tests.simulation.crisis.world import FAILING
from tests.simulation.world import NothingToActOn, then
from waterfall.desk import actions as desk
from waterfall.ledger import actions as concluding
from waterfall.ledger.conclusion import pending_conclusion
from waterfall.ledger.standing import default_standing
from waterfall.models import Award, LedgerStatement, Proposal
from waterfall.replenishment import actions as replenishment
from waterfall.results.actions.release import release as release_proposal
from waterfall.results.actions.second_auction import start_second_auction
from waterfall.statements import actions as statements


def declare(w):
    """With three customer accounts, and two positions in each account."""
    code = w.pick(code for code in w.model.survivors() if code in FAILING)
    margin, losses, rulebook = w.amount(0, 20), w.amount(20, 110), w.pick(RULEBOOKS)
    record = {"defaulter": w.firms[code], "grounds": "Unpaid margin", "authorised_by": "The board"}

    @transaction.atomic
    def act(by):
        proposer = next(each for each in w.managers if each != by)
        proposed = declarations.propose_declaration(
            by=proposer, rulebook=rulebook, defaulter_margin=margin, other_losses=losses, **record
        )
        default = declarations.approve_declaration(proposed, by=by)
        w.traders[code].refresh_from_db()
        w.reached["member defaults during an auction"] += Auction.objects.filter(ended_at=None).exists()
        fund = FUND - w.model.owed.pop((code, "fund", None), 0)
        own = w.model.defaults[default.pk] = DefaultModel(default.pk, code, w.now.date(), margin, fund)
        own.uncharged.append(UnchargedCost("house", losses, None))
        for name, most in {"Osprey": 1, "Kestrel": 10, "Heron": 60}.items():
            held = w.amount(0, most)
            own.customer_margins[accounts.add_account(default, by=by, name=name, margin=held).code] = held
        for label in ("house", "Osprey", "Kestrel", "Heron") * 2:
            fields = {"contract": w.pick(["OIL", "GAS"]), "quantity": w.pick([997, -300]), "currency": "USD"}
            positions.add_position(default, by=by, account=label, **fields)
        for survivor in w.model.survivors():
            give_undertaking(default, by=w.traders[survivor], confidentiality=True, inside_information=True)

    return w.managers, act


def _account_of(position):
    return (
        "house" if position.account == "house" else position.default.accounts.get(name=position.account).code
    )


def change_margin(w):
    account, margin = w.account(), w.amount(0, 30)
    change = partial(accounts.change_account, account, name=account.name, margin=margin, reason="Recounted")
    margins = w.model.defaults[account.default_id].customer_margins
    return w.managers, then(change, lambda: margins.update({account.code: margin}))


def offer_account(w, account=None):
    offer = {"member": w.firms[w.pick("ABCF")], "deadline": w.now + timedelta(hours=w.pick([1, 30]))}
    return w.managers, partial(porting.offer_account, account or w.account(), **offer)


def accept_offer(w, offer=None):
    offer = offer or w.pick(PortingOffer.objects.order_by("pk"))
    margins = w.model.defaults[offer.account.default_id].customer_margins
    accept = then(partial(porting.accept_offer, offer), lambda: margins.update({offer.account.code: 0}))
    return [w.traders[offer.member.code]], accept


def refuse_offer(w):
    offer = w.pick(PortingOffer.objects.order_by("pk"))
    return [w.traders[offer.member.code]], partial(porting.refuse_offer, offer)


def _costing(w, default, action, cost):
    note = partial(w.model.defaults[default.pk].uncharged.append, cost)
    return w.managers, then(partial(action, description="A cost", amount=cost.amount), note)


def add_cost(w):
    default = w.default()
    account = w.pick(default.accounts.order_by("pk")) if w.chance(35) else None
    concerns = w.pick([None, None, *default.auctions.order_by("pk")])
    amount = w.pick([w.amount(-70, 0), w.amount(-5, 20), w.amount(0, 70)])
    cost = UnchargedCost(account.code if account else "house", amount, concerns and concerns.pk)
    return _costing(w, default, partial(defaults.add_cost, default, account=account, concerns=concerns), cost)


def recover(w, default):
    cost = UnchargedCost("house", w.amount(-120, -30), None)
    return _costing(w, default, partial(defaults.add_cost, default), cost)


def sell_directly(w, default=None):
    default = default or w.default()
    unsold = unassigned_positions(default).order_by("pk")
    position = w.pick(unsold)
    sell = partial(positions.sell_directly, default, unsold.filter(account=position.account))
    return _costing(w, default, sell, UnchargedCost(_account_of(position), w.amount(-5, 10), None))


def _announce(w, auction, by):
    """Every auction opens at the same hour, so that those of different defaults run together."""
    options = [name for name in sorted(auction.rulebook.offered_options) if w.chance(40)]
    choose_options(auction, by=by, options=options)
    opens_at = (w.now + timedelta(days=2)).replace(hour=9, minute=0, second=0, microsecond=0)
    lots.set_times(auction, by=by, opens_at=opens_at, closes_at=opens_at + timedelta(hours=2))
    lifecycle.announce(auction, by=by, not_practicable=NO_COMMITTEE)


def announce(w, default=None):
    """One or two lots of whichever accounts."""
    default = default or w.default()
    unsold = list(unassigned_positions(default).order_by("pk"))
    if not unsold:
        raise NothingToActOn
    w.dice.shuffle(unsold)
    contents = [some for some in (unsold[:3], unsold[3 : w.pick([3, 4, 5])]) if some]

    @transaction.atomic
    def act(by):
        auction, weighed = lots.draft_auction(default, by=by), {}
        for held in contents:
            lot = lots.add_lot(auction, by=by, margin=w.amount(5, 20), group="rates")
            chosen = Position.objects.filter(pk__in=[each.pk for each in held])
            positions.move_positions(default, chosen, by=by, lot=lot)
            weights = weighed[lot.pk] = {_account_of(each): w.pick([1, 2, 7]) for each in held}
            if len(weights) > 1:
                accounts.confirm_weights(lot, {code: Decimal(n) for code, n in weights.items()}, by=by)
        _announce(w, auction, by)
        w.model.weights |= weighed

    return w.managers, act


def repeat(w, first=None):
    first = first or w.auction("released")

    @transaction.atomic
    def act(by):
        second = start_second_auction(first, by=by)
        _announce(w, second, by)
        w.model.weights |= {lot.pk: w.model.weights[lot.follows_id] for lot in second.lots.all()}

    return w.managers, act


def submit(w, party=None):
    party = party or w.pick(w.auction("open").parties.order_by("pk"))
    bids = [
        bid(lot.code, w.pick([20, 50, 60]), w.amount(-40, 8)) for lot in party.auction.lots.order_by("pk")
    ]

    def act(by):
        w.model.receipts.add(submissions.submit(party, bids, by=by).pk)

    return [w.traders[party.code]], act


def fill_in_part(w, auction=None):
    auction = auction or w.auction("closed")
    choice = DecisionChoice("fill", w.pick(auction.lots.order_by("pk")).code, w.pick(["40", "66.6667"]))
    return w.managers, partial(decisions.decide, auction, choice, reason="Thin")


def propose(w, auction=None):
    return w.managers, partial(desk.propose, auction or w.auction("closed"), not_practicable=NO_COMMITTEE)


def release(w, proposal=None):
    proposal = proposal or w.pick(Proposal.objects.order_by("pk"))
    auction = proposal.auction

    def note():
        own = w.model.just_settled = w.model.defaults[auction.default_id]
        own.charge_costs(lambda cost: not cost.concerns)
        own.released[auction.pk] = Award.objects.filter(lot__auction=auction).exists()
        for lot in auction.lots.all():
            payment, weights = sum(each.payment for each in lot.awards.all()), w.model.weights[lot.pk]
            own.losses.subtract(apportion(payment, weights))
            w.reached["mixed lot"] += bool(payment and len(weights) > 1)
        w.reached["options"] += bool(auction.options)
        w.reached["second result"] += bool(auction.follows_id)

    return w.managers, then(partial(release_proposal, proposal), note)


def propose_statement(w, default=None, order_of=None):
    if not default:
        default = w.default()
        order_of = w.pick([None, None, *default.auctions.order_by("pk")])
    return w.managers, partial(statements.propose_statement, default, order_of=order_of)


def release_statement(w, statement=None):
    statement = statement or w.pick(LedgerStatement.objects.order_by("pk"))

    def note():
        own = w.model.just_settled = w.model.defaults[statement.default_id]
        usual = own.usual_order()
        own.charge_costs(lambda cost: (cost.concerns or usual) == (statement.order_of_id or usual))

    return w.managers, then(partial(statements.release_statement, statement), note)


def record_returned_fund(w, default=None):
    default = default or w.default()
    own = w.model.defaults[default.pk]

    def note():
        own.uncharged.append(UnchargedCost("house", -w.model.returned_funds.pop(own.member), None))

    return w.managers, then(partial(statements.record_returned_fund, default), note)


def call_for_payment(w):
    call = {"due_on": w.now.date() + timedelta(w.pick([-1, 0, 1, 5])), "kinds": replenishment.KINDS}
    return w.managers, partial(replenishment.call_for_payment, "USD", **call)


def pay(w):
    debt = w.pick(sorted(+w.model.owed, key=lambda debt: (*debt[:2], debt[2] or 0)))
    (payer, resource, default), owed = debt, w.model.owed[debt]
    amount = w.pick([owed, owed, w.amount(0, 5), owed + Decimal("0.01")])
    payment = {"debt": f"{resource}:{default or ''}:{payer}", "amount": amount, "reference": "Wire"}

    def note():
        assert amount <= owed, "A payment of more than is owed was taken"
        w.model.owed[debt] -= amount
        w.reached["assessment paid" if default else "replenished"] += 1

    return w.managers, then(partial(replenishment.record_payment, "USD", **payment), note)


def conclude(w, default=None):
    default = default or w.default()
    if not pending_conclusion(default_standing(default)):
        return w.managers, partial(concluding.propose_conclusion, default, accept_uncovered=True)

    def note():
        own = w.model.defaults[default.pk]
        own.is_concluded = True
        assert not own.uncharged, "It was concluded with a cost that was never charged"
        assert own.taken.total() >= own.net_loss() or not w.model.available(own), "More could be charged"

    return w.managers, then(partial(concluding.approve_conclusion, default, accept_uncovered=True), note)


def wait(w, until=None):
    def act(by):
        w.now = max(w.now, until or w.now + timedelta(hours=w.pick([1, 1, 24, 240])))

    return None, act


WEIGHTS = {
    **dict.fromkeys([declare, refuse_offer, sell_directly, announce, fill_in_part, conclude, wait], 1),
    **dict.fromkeys([change_margin, accept_offer, repeat, submit, propose, release], 1),
    **dict.fromkeys([offer_account, record_returned_fund, call_for_payment, release_statement], 2),
    **dict.fromkeys([add_cost, propose_statement], 4),
    pay: 6,
}
