"""A firm becomes a non-bidder only if it had a fair chance to bid: late changes, and the check after each release."""

from collections import defaultdict
from datetime import timedelta
from decimal import Decimal
from functools import partial

from auctions.models import ExcusalRequest, LotTerm, Party
from members.people.actions import access
from tests.auctions import factories
from tests.simulation import bidders, managers
from tests.simulation.world import LEAST_TIME, TICK, NothingToActOn
from waterfall.models import Result


def late_change(w):
    """Wait for the last moments of an auction, and then change something."""
    auction = w.auction("open")
    if not w.model.is_open(auction.pk, w.now):
        raise NothingToActOn
    w.now = max(w.now, auction.closes_at - timedelta(seconds=w.pick([2, 30, 600])))
    changes = [managers.change_contracts] * 3 + [
        bidders.call_margin,
        bidders.set_terms,
        bidders.bring_in_customer,
    ]
    return w.pick([*changes, bidders.answer_excusal, remove_trader])(w)


def void_bids_late(w, auction):
    """The next step towards voiding bids that met a requirement, when the close can move no further, or None."""
    lot = auction.lots.filter(withdrawn_at=None, positions__isnull=False).first()
    parties = auction.parties.filter(is_admitted=True, margin_due=None).order_by("pk")
    bound = [each for each in parties if lot and each.requirement(lot) and w.trader(each)[0].is_active]
    if not bound or w.now + 2 * TICK >= auction.closes_at:
        return None
    if all(lot.code in each.short_on for each in bound):
        return bidders.submit(w, w.pick(bound), [factories.bid(lot.code, 100, w.amount(-40, 8))])
    if auction.closes_at < (limit := auction.planned_close + timedelta(hours=1)):
        return managers.postpone(w, auction, limit)
    w.now = max(w.now, limit - timedelta(seconds=30))
    return managers.change_contracts(w, lot)


def spared(auction):
    """The terms under which a firm that is short has its requirement waived."""
    waived = LotTerm.objects.filter(lot__auction=auction).exclude(waiver="").select_related("party", "lot")
    return [term for term in waived if term.lot.code in term.party.short_on]


def postpone_to_the_limit(w):
    auction = w.auction("open")
    if not auction.planned_close:
        raise NothingToActOn
    return managers.postpone(w, auction, auction.planned_close + timedelta(minutes=w.pick([55, 60])))


def remove_trader(w):
    remove = partial(access.remove, w.house.traders["C"], reason="A slip")

    def act(by):
        remove(by=by)
        w.model.lost_trader["C"] = w.now

    return w.managers, act


def note_requirements(w):
    """Keep when each party was admitted, and when each of its requirements last rose."""
    for party in Party.objects.filter(is_admitted=True, auction__announced_at__isnull=False):
        w.model.admitted.setdefault(party.pk, w.now)
        known = w.model.required[party.pk]
        for lot in {*known, *party.requirements}:
            size, (was, since) = Decimal(party.requirements.get(lot, 0)), known.get(lot, (0, None))
            known[lot] = size, w.now if size > was else since


def every_miss_was_after_a_fair_chance(w):
    for row in Result.objects.exclude(auction__in=w.model.checked_for_fairness).select_related("auction"):
        w.model.checked_for_fairness.add(row.auction_id)
        content = row.decrypt_content(row.auction)
        missed = _misses(w, content["case"], content["result"])
        at_fault = {code for code, _ in missed}
        at_fault |= {member["id"] for member in content["case"]["members"] if member.get("in_breach")}
        follows = {member["id"]: member.get("transfers_to") for member in content["case"]["members"]}
        assert all({code, follows.get(code)} & at_fault for code in content["result"]["non_bidders"])
        for (code, lot), size in missed.items():
            _check_miss(w, row.auction.parties.get(code=code), row.auction.lots.get(code=lot), size)
            w.reached["fair miss"] += 1
        w.reached["waiver"] += len(spared(row.auction))


def _misses(w, case, result):
    members = {customer["id"]: customer["member"] for customer in case["direct_customers"]}
    offered = defaultdict(Decimal)
    for bid in case["bids"]:
        if bid["id"] not in result["void"]:
            offered[bid["bidder"], bid["lot"]] += Decimal(bid["size"])
            if w.rulebook.customer_bids_count_for_member:
                offered[members.get(bid["bidder"]), bid["lot"]] += Decimal(bid["size"])
    return {
        (code, lot): Decimal(size)
        for lot, outcome in result["lots"].items()
        for code, size in outcome.get("requirements", {}).items()
        if offered[code, lot] < Decimal(size)
    }


def _check_miss(w, party, lot, size):
    model = w.model
    opens_at, closes_at = model.windows[party.auction_id]
    notified, since = model.required[party.pk][lot.code]
    assert size == notified, "It was judged by a figure that it was not told"
    assert max(since, opens_at) + LEAST_TIME <= closes_at, "Its requirement came too late"
    assert model.admitted[party.pk] + w.rulebook.min_notice <= opens_at, "It was admitted without notice"
    assert not ExcusalRequest.objects.filter(party=party, lot=lot, standing="pending"), "It had no answer"
    assert not party.terms.filter(lot=lot, barred=True), "It was barred"
    assert not party.terms.filter(lot=lot, excused=True) or party.pk in model.took_over_when_excused
    assert model.lost_trader.get(party.code, closes_at) >= closes_at, "It had no trader"
    assert (party.pk, lot.code) not in model.margin_called_late, "Margin was called too late"
    assert (party.pk, lot.code) not in model.met_before_late_change, "Its bids were voided too late"


CHECKS = [note_requirements, every_miss_was_after_a_fair_chance]
WEIGHTS = {late_change: 5, postpone_to_the_limit: 2}
