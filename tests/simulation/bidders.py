"""What firms do, and what the clearing house does about it. A move gives who may make it, and the act itself."""

from datetime import timedelta
from decimal import Decimal
from functools import partial

from auctions.bidding.actions import manual_entries, mistakes, submissions
from auctions.models import ExcusalRequest, ManualEntry, Mistake, Transfer
from auctions.parties.actions import customers, margin_calls, terms
from dmsite.errors import Refused
from tests.auctions.factories import bid
from tests.simulation.world import Accepted

UNENDED = ("draft", "announced", "open")
_ERRORS = [{"size": "0"}, {"size": "100.5"}, {"lot": "?"}, {"price": "NaN"}, {"cash": "1"}, {"colour": "red"}]


def valid_bids(w, party):
    bids = []
    barred = party.terms.filter(barred=True).values("lot")
    for lot in party.auction.lots.filter(withdrawn_at=None).exclude(pk__in=barred):
        for _ in range(w.pick([0, 1, 1, 2, 2, 2])):
            price = w.pick([-12_000_000, w.amount(-40, 8)])
            bids.append(bid(lot.code, w.pick([5, "33.3333", 40, 50, 50]), price))
        if w.rulebook.all_or_nothing and w.chance(8):
            bids.append(bid(lot.code, 100, w.amount(-30, 0), all_or_nothing=True))
    return bids


def _accept(w, party, submission, bids, at):
    assert w.model.is_open(party.auction_id, at), "Bids were taken outside the window"
    assert submission.received_at == at
    w.model.in_force[party.pk] = Accepted(submission.pk, at, bids)
    w.model.receipts.add(submission.pk)


def submit(w, party=None, bids=None):
    party = party or w.party("open")
    bids, last = bids or valid_bids(w, party), w.model.in_force.get(party.pk)
    error = w.pick(["bids", "old tab", *[None] * 10])
    if error == "bids":
        bids.append(bid(1, 10, 0) | w.pick(_ERRORS))
    replaces = "another" if error == "old tab" else w.pick([None, str(last.receipt) if last else "none"])
    is_due = not error and party.is_admitted and w.model.is_open(party.auction_id, w.now)
    send = partial(submissions.submit, party, bids, idempotency_key=w.now.isoformat(), replaces=replaces)

    def act(by):
        try:
            submission = send(by=by)
        except Refused:
            assert not is_due, "Sound bids were refused in time"
            raise
        assert is_due
        _accept(w, party, submission, bids, w.now)
        if w.chance(20):
            assert send(by=by) == submission

    return w.trader(party), act


def submit_at_the_close(w):
    party = w.party("open")
    if w.model.is_open(party.auction_id, w.now):
        w.now = w.model.windows[party.auction_id][1] - timedelta(microseconds=w.pick([0, 1]))
    return submit(w, party)


def enter_for_firm(w):
    party = w.party("open", "closed")
    at = min(w.now, party.auction.closes_at or w.now) - timedelta(milliseconds=w.pick([0, 1, 1, 60_001]))
    bids = valid_bids(w, party)

    def act(by):
        entry = manual_entries.enter_for_firm(party, bids, by=by, received_at=at, channel="Telephone")
        w.model.entries[entry.pk] = bids, at

    return w.managers, act


def answer_entry(w, entry=None):
    entry, granted = entry or w.pick(ManualEntry.objects.all()), w.chance(75)

    def act(by):
        manual_entries.answer_entry(entry, by=by, granted=granted, reason="Checked")
        if granted:
            assert by != entry.asked_by
            (bids, at), last = w.model.entries[entry.pk], w.model.in_force.get(entry.party_id)
            assert not last or last.at <= at, "An entry replaced later bids"
            _accept(w, entry.party, entry.submission, bids, at)

    return w.managers, act


def report_mistake(w):
    party = w.party("closed")
    correction = w.pick([None, {"size": w.pick(["20", "90"]), "price": str(w.amount(-20, 0))}])
    report = {"bid_number": w.pick([0, 1, 1, 2]), "explanation": "A zero", "correction": correction}
    return w.trader(party), partial(mistakes.report_mistake, party, **report)


def answer_mistake(w, mistake=None):
    answer = {"granted": w.chance(75), "corrected": w.chance(50), "reason": "Checked"}
    return w.managers, partial(mistakes.answer_mistake, mistake or w.pick(Mistake.objects.all()), **answer)


def set_terms(w):
    party = w.party(*UNENDED)
    requirement = Decimal(w.pick([0, 20, 60, 100]))
    change = w.pick([{}, {"excused": True}, {"barred": True}, {"requirement": requirement}])
    lots = [w.pick(party.auction.lots.all())]
    return w.managers, partial(terms.set_terms, party, lots, reason="Agreed", **change)


def call_margin(w):
    party = w.party("announced", "open", "closed", code__in="CX")
    if party.margin_due or w.chance(20):
        return w.managers, partial(margin_calls.lift_margin_call, party, reason="Paid")
    call = partial(margin_calls.call_margin, party, amount=w.amount(0, 5), reason="Thin")

    def act(by):
        call(by=by)
        if party.auction.closes_at and party.auction.closes_at < w.now + timedelta(hours=1):
            w.model.margin_called_late |= {(party.pk, lot) for lot in party.requirements}

    return w.managers, act


def ask_excusal(w):
    party = w.party("announced")
    request = {"lot": w.pick(party.auction.lots.all()), "ground": w.pick(["law", "agreed"]), "reason": "No"}
    return w.trader(party), partial(terms.ask_excusal, party, **request)


def answer_excusal(w, request=None):
    request = request or w.pick(ExcusalRequest.objects.all())
    return w.managers, partial(terms.answer_excusal, request, granted=w.chance(70), reason="Checked")


def offer_transfer(w):
    party = w.party("announced", code__in="AB")
    others = (
        party.auction.parties.all()
        if w.chance(20)
        else party.auction.parties.exclude(pk=party.pk).filter(code__in="AB")
    )
    taker = w.pick(others)
    return w.trader(party), partial(terms.offer_transfer, party, taker=taker)


def answer_transfer(w, transfer=None):
    transfer = transfer or w.pick(Transfer.objects.all())
    answer = partial(terms.answer_transfer, transfer, granted=w.chance(80))

    def act(by):
        answer(by=by)
        if transfer.taker.terms.filter(excused=True):
            w.model.took_over_when_excused.add(transfer.taker_id)

    return w.trader(transfer.taker), act


def bring_in_customer(w):
    """The next step of a customer's way in, or one that it has taken already."""
    auction, firm = w.auction(*UNENDED), w.house.firms[w.pick("XYY")]
    customer = auction.parties.filter(code=firm.code).first()
    if not customer:
        return w.managers, partial(customers.invite_customer, auction, firm=firm)
    if not customer.deposit_amount and w.rulebook.customer_deposit:
        return w.managers, partial(customers.record_deposit, customer, reference="Wire")
    if not customer.confirmed_at:
        return w.trader(customer.member), partial(customers.confirm_clearing, customer)
    return w.trader(customer), partial(customers.accept_agreement, customer)


WEIGHTS = {
    submit: 8,
    submit_at_the_close: 1,
    enter_for_firm: 2,
    answer_entry: 2,
    report_mistake: 3,
    answer_mistake: 2,
    set_terms: 4,
    call_margin: 2,
    ask_excusal: 2,
    answer_excusal: 2,
    offer_transfer: 3,
    answer_transfer: 3,
    bring_in_customer: 6,
}
