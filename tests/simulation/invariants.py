"""What must be true after every step. The sums here are the simulation's own."""

from collections import Counter, defaultdict
from decimal import Decimal

from django.db.models import F

from auctions.book import decrypt_bids
from auctions.models import Auction, Decision, LotTerm, Party, Position, Submission
from members.models import Deposit
from waterfall.ledger import store
from waterfall.ledger.events import auction_id, default_id
from waterfall.models import Award, LedgerStatement, Proposal, Result

FUND = ASSESSMENT = 20_000_000
DEPOSIT = 10_000_000


def _parties():
    return list(Party.objects.select_related("submission", "auction").prefetch_related("auction__lots"))


def the_last_accepted_submission_is_in_force(w):
    assert set(Submission.objects.values_list("pk", flat=True)) == w.model.receipts
    counts = Counter()
    for party in _parties():
        accepted = w.model.in_force.get(party.pk)
        assert party.submission_id == (accepted and accepted.receipt)
        if accepted:
            assert _terms(decrypt_bids(party.submission, party.auction)) == _terms(accepted.bids)
            counts[party.auction_id] += len(accepted.bids)
    assert Counter(dict(Auction.objects.values_list("pk", "bids_in_force"))) == counts


def _terms(bids):
    return [(bid["lot"], Decimal(bid["size"]), Decimal(bid["price"])) for bid in bids]


def nothing_was_accepted_at_or_after_the_close(w):
    assert not Submission.objects.filter(received_at__gte=F("party__auction__closes_at")).exists()
    for auction in Auction.objects.filter(pk__in=w.model.windows):
        assert auction.window == w.model.windows[auction.pk]
        assert auction.state not in ("closed", "released") or auction.closes_at <= w.now


def flags_agree_with_the_bids(w):
    parties = [party for party in _parties() if party.is_admitted]
    barred = set(LotTerm.objects.filter(barred=True).values_list("party", "lot"))
    doubted = set(Decision.objects.filter(kind="unseen", undone_at=None).values_list("auction", "target"))
    offered = defaultdict(Decimal)
    for party in parties:
        accepted, lots = w.model.in_force.get(party.pk), {lot.code: lot for lot in party.auction.lots.all()}
        if not accepted or party.margin_due or (party.auction_id, party.code) in doubted:
            continue
        for code, size, _ in _terms(accepted.bids):
            lot = lots[code].pk
            if (party.pk, lot) not in barred and w.model.recut.get(lot, accepted.at) <= accepted.at:
                offered[party.pk, code] += size
                if w.rulebook.customer_bids_count_for_member:
                    offered[party.member_id, code] += size
    for party in parties:
        short = [code for code, size in party.requirements.items() if offered[party.pk, code] < Decimal(size)]
        assert party.short_on == sorted(short), party.code


def contracts_are_conserved(w):
    found, held = Counter(), defaultdict(list)
    for position in Position.objects.select_related("lot__auction"):
        lot = position.lot
        held[position.lot_id].append(position.contract)
        if not lot or not (lot.withdrawn_at or lot.auction.state in ("released", "abandoned")):
            found[position.contract] += position.quantity
    for award in Award.objects.all():
        for contract, quantity in zip(held[award.lot_id], award.quantities, strict=True):
            found[contract] += quantity
    assert found == w.model.contracts


def _standing(w):
    return store.state_for(w.default()).defaults[default_id(w.default())]


def every_loss_is_charged_once_and_no_resource_beyond_what_it_had(w):
    default, standing = w.default(), _standing(w)
    charged = {resource: Decimal(cents) / 100 for resource, cents in standing.taken.items()}
    loss = w.model.charged_costs - sum(award.payment for award in Award.objects.all())
    assert Decimal(standing.net_loss) / 100 == loss
    assert sum(charged.values()) + Decimal(standing.uncovered) / 100 == max(loss, 0)
    for (payer, resource), amount in charged.items():
        assert amount >= 0
        if payer in ("house", "defaulter"):
            assert amount <= getattr(default, f"{payer}_{resource}")
        elif resource != "deposit":
            assert amount <= {"fund": FUND, "assessment": ASSESSMENT}[resource]


def the_deposit_ledger_balances(w):
    standing, charged = _standing(w), defaultdict(Decimal)
    for party in Party.objects.exclude(deposit=None).select_related("auction"):
        cents = standing.taken_under(auction_id(party.auction)).get((party.code, "deposit"), 0)
        charged[party.deposit_id] += Decimal(cents) / 100
    is_concluded = w.default().concluded_at
    for deposit in Deposit.objects.prefetch_related("entries"):
        moved = defaultdict(Decimal)
        for entry in deposit.entries.all():
            moved[entry.movement] += entry.amount
        assert moved["received"] == DEPOSIT
        assert -moved["applied"] - moved["restored"] == charged[deposit.pk] <= DEPOSIT
        assert sum(moved.values()) == 0 if is_concluded else sum(moved.values()) >= 0


def nobody_released_their_own_proposal(w):
    released = list(Proposal.objects.filter(standing="granted").values_list("asked_by", "answered_by"))
    assert all(asker != answerer for asker, answerer in released)
    assert len(released) == Result.objects.count() == w.reached["result"]
    stated = LedgerStatement.objects.exclude(number=None)
    assert stated.exclude(asked_by=F("answered_by")).count() == stated.count() == w.reached["statement"]


ALL = [
    the_last_accepted_submission_is_in_force,
    nothing_was_accepted_at_or_after_the_close,
    flags_agree_with_the_bids,
    contracts_are_conserved,
    every_loss_is_charged_once_and_no_resource_beyond_what_it_had,
    the_deposit_ledger_balances,
    nobody_released_their_own_proposal,
]
