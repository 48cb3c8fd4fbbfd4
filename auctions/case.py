"""Builds an auction's case from its database rows. The rules read nothing else (docs/case-format.md)."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, assert_never

from django.db.models import F, QuerySet

from auctions.book import BidBook
from auctions.models import Auction, Decision, Default, Lot, LotTerm, Party, Waiver
from auctions.rules.case_format import (
    BiddingTerms,
    BidRuling,
    CaseBid,
    CaseCustomer,
    CaseData,
    CaseLot,
    CaseMember,
    CaseResources,
    LotOptions,
)
from dmsite import money
from dmsite.errors import Conflict

DecisionKind = Decision.Kind


class DecisionChoice(NamedTuple):
    """What a decision says, whether it has been taken or is only being tried on the desk."""

    kind: str
    target: str
    value: str = ""


def build_case(auction: Auction, *, with_bids: bool = False) -> CaseData:
    """The case before the clearing house's choices, and before the ledger says what is available.

    It holds the secret limits, so no bidder may see it.
    """
    if not with_bids:
        return _case(auction, list(auction.lots.all()), list(_admitted(auction)), is_closed=False)
    case, book = case_and_book(auction)
    return case | {"bids": book.all_bids()}


def case_and_book(auction: Auction) -> tuple[CaseData, BidBook]:
    """A closed auction's case without its bids, and the book that decrypts them."""
    if not auction.is_book_open:
        raise Conflict("The bids are sealed.")
    lots, parties = (
        list(auction.lots.all()),
        list(_admitted(auction).annotate(bid_count=F("submission__bid_count"))),
    )
    return _case(auction, lots, parties, is_closed=True), BidBook(auction, lots, parties)


def _admitted(auction: Auction) -> QuerySet[Party]:
    return auction.parties.filter(is_admitted=True).defer("requirements").order_by("pk")


def _case(auction: Auction, lots: list[Lot], parties: Sequence[Party], *, is_closed: bool) -> CaseData:
    default = auction.default
    codes = {party.pk: party.code for party in parties}
    # A case matches groups exactly, but the register's "energy" is a lot's "Energy".
    has_firms = any(party.firm_id for party in parties)
    groups = {lot.group.casefold(): lot.group for lot in reversed(lots)} if has_firms else {}
    terms: dict[int, list[LotTerm]] = {lot.pk: [] for lot in lots}
    for term in LotTerm.objects.filter(lot__auction=auction, party__is_admitted=True).order_by("party_id"):
        terms[term.lot_id].append(term)
    forgiven = _forgiven_misses(lots, terms, parties) if is_closed else {}
    case: CaseData = {
        "format": 1,
        "rulebook": default.rulebook_id,
        "currency": default.currency,
        "title": f"{'Drill: ' if default.is_drill else ''}{auction}",
        "defaulter": {"name": default.defaulter_name, "specific_wwr": default.specific_wwr},
        "resources": _resources(default),
        "other_losses": "0",
        "members": [_member(default, party, codes, groups) for party in parties if party.is_member],
        "direct_customers": [_customer(party, codes) for party in parties if not party.is_member],
        "lots": [_lot(lot, terms[lot.pk], codes, groups, forgiven.get(lot.pk, [])) for lot in lots],
        "bids": [],
    }
    if auction.options:
        case["options"] = list(auction.options)
    return case


def _forgiven_misses(
    lots: Iterable[Lot], terms: Mapping[int, list[LotTerm]], parties: Sequence[Party]
) -> dict[int, list[str]]:
    """By lot, who is short under a waiver, and who transferred a requirement to them. The case excuses these."""
    by_pk = {party.pk: party for party in parties}
    forgiven = {}
    for lot in lots:
        short = {t.party_id for t in terms[lot.pk] if t.waiver and lot.code in by_pk[t.party_id].short_on}
        if short:
            forgiven[lot.pk] = [party.code for party in parties if {party.pk, party.transfers_to_id} & short]
    return forgiven


def choices_in_force(auction: Auction) -> frozenset[DecisionChoice]:
    rows = auction.decisions.filter(undone_at=None).values_list("kind", "target", "value")
    return frozenset(DecisionChoice(*row) for row in rows)


def with_choices(case: CaseData, choices: Iterable[DecisionChoice]) -> CaseData:
    """A copy of the case with these choices made."""
    lots: dict[str, list[DecisionChoice]] = {}
    rulings: dict[str, BidRuling] = {}
    in_breach: set[str] = set()
    for choice in sorted(choices):
        match kind := DecisionKind(choice.kind):
            case DecisionKind.FILL | DecisionKind.FAIL | DecisionKind.OUTSIDE_LIMITS:
                lots.setdefault(choice.target, []).append(choice)
            case DecisionKind.EXCLUDE:
                rulings[choice.target] = "excluded"
            case DecisionKind.INVALIDATE:
                rulings[choice.target] = "invalidated"
            case DecisionKind.BREACH:
                in_breach.add(choice.target)
            case DecisionKind.INVALIDATE_UNSEEN:
                pass  # `Book` has already applied it.
            case _:
                assert_never(kind)
    decided = case.copy()
    if lots:
        decided["lots"] = [_decided_lot(lot, lots.get(lot["id"], ())) for lot in case["lots"]]
    if rulings:
        decided["bids"] = [_ruled_bid(bid, rulings.get(bid["id"])) for bid in case["bids"]]
    if in_breach:
        decided["members"] = [
            member | {"in_breach": True} if member["id"] in in_breach else member
            for member in case["members"]
        ]
    return decided


def _decided_lot(lot: CaseLot, choices: Iterable[DecisionChoice]) -> CaseLot:
    if lot.get("decision") == "withdraw":
        return lot
    decided = lot.copy()
    for kind, _, value in choices:
        if kind == DecisionKind.FILL:
            decided["fill"] = value
        elif kind == DecisionKind.FAIL:
            decided["decision"] = "fail"
        elif kind == DecisionKind.OUTSIDE_LIMITS:
            decided["accept_outside_limits"] = True
    return decided


def _ruled_bid(bid: CaseBid, ruling: BidRuling | None) -> CaseBid:
    return bid | {"ruling": ruling} if ruling and bid.get("ruling") != "invalidated" else bid


def _resources(default: Default) -> CaseResources:
    return {
        "defaulter_margin": money.format_plain(default.defaulter_margin),
        "defaulter_fund": money.format_plain(default.defaulter_fund),
        "house_initial": money.format_plain(default.house_initial),
        "house_insurance": money.format_plain(default.house_insurance),
        "house_fund": money.format_plain(default.house_fund),
    }


# Empty and zero fields are left out below. Writing them would change the digest of a proposed case.


def bidding_terms(lot: Lot) -> BiddingTerms:
    """The part of a case's lot that a submission is checked against."""
    terms: BiddingTerms = {"id": lot.code}
    if lot.name:
        terms["name"] = lot.name
    if lot.currency:
        terms["currency"] = lot.currency
    if lot.min_size:
        terms["min_size"] = money.format_plain(lot.min_size)
    if lot.max_bids:
        terms["max_bids"] = lot.max_bids
    return terms


def _lot(
    lot: Lot, terms: list[LotTerm], codes: Mapping[int, str], groups: Mapping[str, str], forgiven: list[str]
) -> CaseLot:
    bidding = bidding_terms(lot)
    if lot.fx:
        bidding["fx"] = money.format_plain(lot.fx)
    if not lot.juniorization:
        bidding["juniorization"] = False
    row: LotOptions = {}
    if lot.margin:
        row["margin"] = money.format_plain(lot.margin)
    if lot.group:
        row["group"] = groups.get(lot.group.casefold(), lot.group)
    if lot.coverage:
        row["coverage"] = money.format_plain(lot.coverage)
    lifted = (Waiver.NO_NOTICE, Waiver.OUTAGE)
    exempt = [codes[t.party_id] for t in terms if t.excused or t.barred or t.waiver in lifted]
    if excused := list(dict.fromkeys([*exempt, *forgiven])):
        row["excused"] = excused
    if overrides := {
        codes[t.party_id]: money.format_plain(t.requirement) for t in terms if t.requirement is not None
    }:
        row["requirements"] = overrides
    if lot.withdrawn_at:
        row["decision"] = "withdraw"
    limits = lot.limits()
    for name in ("reserve_price", "maximum_price"):
        if name in limits:
            row[name] = limits[name]
    return {**bidding, **row}


def _member(
    default: Default, party: Party, codes: Mapping[int, str], groups: Mapping[str, str]
) -> CaseMember:
    row: CaseMember = {"id": party.code}
    if party.name:
        row["name"] = party.name
    if party.fund:
        row["fund"] = money.format_plain(party.fund)
    if wwr_fund := party.counted_wwr_fund(default):
        row["wwr_fund"] = money.format_plain(wwr_fund)
    if party.fund_used:
        row["fund_used"] = money.format_plain(party.fund_used)
    if party.assessment:
        row["assessment"] = money.format_plain(party.assessment)
    if party.assessment_used:
        row["assessment_used"] = money.format_plain(party.assessment_used)
    if margins := _margins(party, groups):
        row["margin"] = margins
    if party.transfers_to_id:
        row["transfers_to"] = codes[party.transfers_to_id]
    return row


def _margins(party: Party, groups: Mapping[str, str]) -> dict[str, str]:
    """Each group once, spelled as the lots spell it, so that the margins add up to the member's total."""
    exact = {group: amount for group, amount in party.margins.items() if group in groups.values()}
    return {groups.get(group.casefold(), group): amount for group, amount in party.margins.items()} | exact


def _customer(party: Party, codes: Mapping[int, str]) -> CaseCustomer:
    assert party.member_id is not None
    row: CaseCustomer = {"id": party.code, "member": codes[party.member_id]}
    if party.name:
        row["name"] = party.name
    if deposit := party.deposit_amount:
        row["deposit"] = money.format_plain(deposit)
    return row
