"""The only seam between an auction's rows and the rules: its case (docs/case-format.md)."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple

from auctions.book import Book
from auctions.models import RESOURCES, Auction, Decision, Default, Lot, LotTerm, Party
from dmsite import money

Case = dict[str, Any]
Kind = Decision.Kind


class Choice(NamedTuple):
    """What a decision says, whether it has been taken or is only being tried on the desk."""

    kind: str
    target: str
    value: str = ""


@dataclass(frozen=True, slots=True)
class Spent:
    """What the default's earlier releases have taken."""

    resources: Mapping[str, Decimal] = field(default_factory=dict)
    funds: Mapping[str, Decimal] = field(default_factory=dict)
    assessments: Mapping[str, Decimal] = field(default_factory=dict)
    deposits: Mapping[tuple[str, int | None], Decimal] = field(default_factory=dict)
    """By party and the auction for which the deposit was made."""


NOTHING_SPENT = Spent()
_ZERO = Decimal(0)


def build_case(
    auction: Auction, *, with_bids: bool = False, spent: Spent = NOTHING_SPENT, other_losses: Decimal = _ZERO
) -> Case:
    """The case before the house's choices. It holds the secret limits, so no bidder may see it."""
    default = auction.default
    lots = list(auction.lots.all())
    admitted = auction.parties.filter(is_admitted=True).order_by("pk")
    parties = list(admitted.select_related("submission") if with_bids else admitted)
    codes = {party.pk: party.code for party in parties}
    groups = {lot.group for lot in lots}
    terms: dict[int, list[LotTerm]] = {lot.pk: [] for lot in lots}
    for term in LotTerm.objects.filter(lot__auction=auction, party__is_admitted=True).order_by("party_id"):
        terms[term.lot_id].append(term)
    return {
        "format": 1,
        "rulebook": default.rulebook_id,
        "currency": default.currency,
        "title": f"{'Drill: ' if default.is_drill else ''}{auction}",
        "defaulter": {"name": default.defaulter_name, "specific_wwr": default.specific_wwr},
        "resources": {
            name: money.plain(money.difference(getattr(default, name), spent.resources.get(name, _ZERO)))
            for name in RESOURCES
        },
        "other_losses": money.plain(other_losses),
        "members": [_member(default, party, codes, groups, spent) for party in parties if party.is_member],
        "direct_customers": [_customer(party, codes, spent) for party in parties if not party.is_member],
        "lots": [_lot(lot, terms[lot.pk], codes) for lot in lots],
        "bids": Book(auction, lots, parties).whole() if with_bids else [],
    }


def standing_choices(auction: Auction) -> frozenset[Choice]:
    rows = auction.decisions.filter(undone_at=None).values_list("kind", "target", "value")
    return frozenset(Choice(*row) for row in rows)


def with_choices(case: Case, choices: Iterable[Choice]) -> Case:
    """A copy of the case with these choices made."""
    changes: dict[str, dict[str, dict[str, object]]] = {"lots": {}, "bids": {}, "members": {}}
    for kind, target, value in sorted(choices):
        match kind:
            case Kind.FILL:
                changes["lots"].setdefault(target, {})["fill"] = value
            case Kind.FAIL:
                changes["lots"].setdefault(target, {})["decision"] = "fail"
            case Kind.OUTSIDE_LIMITS:
                changes["lots"].setdefault(target, {})["accept_outside_limits"] = True
            case Kind.EXCLUDE | Kind.INVALIDATE:
                changes["bids"][target] = {"ruling": str(kind)}
            case Kind.BREACH:
                changes["members"][target] = {"in_breach": True}
    return case | {
        part: [
            row | by_id[row["id"]] if row["id"] in by_id and _takes_choices(row) else row
            for row in case[part]
        ]
        for part, by_id in changes.items()
        if by_id
    }


def _takes_choices(row: Case) -> bool:
    return row.get("decision") != "withdraw" and row.get("ruling") != "invalidated"


def bidding_terms(lot: Lot) -> Case:
    """The part of a case's lot that a submission is checked against."""
    return _given(
        id=lot.code, name=lot.name, currency=lot.currency, min_size=lot.min_size, max_bids=lot.max_bids
    )


def _lot(lot: Lot, terms: list[LotTerm], codes: Mapping[int, str]) -> Case:
    set_by_hand = {codes[t.party_id]: money.plain(t.requirement) for t in terms if t.requirement is not None}
    return (
        bidding_terms(lot)
        | _given(
            fx=lot.fx,
            margin=lot.margin,
            group=lot.group,
            coverage=lot.coverage,
            excused=[codes[term.party_id] for term in terms if term.excused or term.barred],
            requirements=set_by_hand,
            decision="withdraw" if lot.withdrawn_at else None,
        )
        | ({} if lot.juniorization else {"juniorization": False})
        | lot.limits()
    )


def _member(default: Default, party: Party, codes: Mapping[int, str], groups: set[str], spent: Spent) -> Case:
    fund_used = money.total([party.fund_used, spent.funds.get(party.code, _ZERO)])
    assessment_used = money.total([party.assessment_used, spent.assessments.get(party.code, _ZERO)])
    return _given(
        id=party.code,
        name=party.name,
        fund=party.fund,
        wwr_fund=party.counted_wwr_fund(default),
        # The register may have been lowered below what an earlier auction took.
        fund_used=min(fund_used, party.required_fund(default)),
        assessment=party.assessment,
        assessment_used=min(assessment_used, party.assessment),
        margin=_margins(party, groups),
        transfers_to=party.transfers_to_id and codes[party.transfers_to_id],
    )


def _margins(party: Party, groups: set[str]) -> dict[str, str]:
    """A case matches groups exactly, but the register's "energy" is a lot's "Energy"."""
    folded = {group.casefold(): amount for group, amount in party.margins.items()} if party.firm_id else {}
    return {
        **{group: folded[group.casefold()] for group in groups if group.casefold() in folded},
        **party.margins,
    }


def _customer(party: Party, codes: Mapping[int, str], spent: Spent) -> Case:
    used = spent.deposits.get((party.code, party.deposited_for_id), _ZERO)
    return _given(
        id=party.code,
        name=party.name,
        member=party.member_id and codes[party.member_id],
        deposit=money.difference(party.deposit_amount or _ZERO, used),
    )


def _given(**fields: object) -> Case:
    return {
        name: money.plain(value) if isinstance(value, Decimal) else value
        for name, value in fields.items()
        if value
    }
