"""A released result as one firm may know it: its part, its contracts and the proof that its bids counted."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, TypedDict

from django.db.models import Q, QuerySet

from auctions.context import AuctionContext
from auctions.models import Party
from auctions.rules.case_format import CaseLot
from dmsite import money
from dmsite.models import AuditEntry
from dmsite.records import audit, canonical, keys
from waterfall.cases import Statement
from waterfall.ledger.queries import can_see_bidders
from waterfall.models import Award, Result
from waterfall.results.queries.contracts import Contract, awarded_contracts, contracts_by_lot
from waterfall.results.queries.payers import decimal_or_none
from waterfall.results.queries.tables import BidRow, bid_row
from waterfall.rules import own_part, ranked_book
from waterfall.rules.result_format import (
    AppliedInterpretation,
    ChosenOption,
    LotStatus,
    OwnLotResult,
    OwnPartyResult,
    OwnStepResult,
)


def visible_awards(ctx: AuctionContext) -> QuerySet[Award]:
    """A firm has its own, and those that it clears for its direct customers."""
    awards = Award.objects.filter(lot__auction=ctx.auction).select_related("lot", "bidder", "booked_to")
    if ctx.party:
        return awards.filter(Q(bidder=ctx.party) | Q(booked_to=ctx.party))
    return awards if can_see_bidders(ctx.user, ctx.auction.default) else awards.none()


@dataclass(frozen=True, slots=True)
class AwardedContract:
    of: Contract
    quantity: int

    @property
    def contract(self) -> str:
        """With its terms, so that a search or a sort tells the series apart."""
        return self.of.label


def contracts_in(award: Award) -> list[AwardedContract]:
    return [
        AwardedContract(*pair) for pair in awarded_contracts(award, contracts_by_lot([award.lot])[award.lot])
    ]


def total_charged(statement: Statement, party: Party) -> Decimal:
    return money.total(statement.result["charges"].get(party.code, {}).values())


class OwnBidRow(BidRow):
    lot: str
    currency: str


@dataclass(frozen=True, slots=True, kw_only=True)
class OwnLotRow:
    id: str
    name: str
    outcome: LotStatus
    currency: str
    sold: str
    price: str | None
    requirement: str
    bid_price: str | None
    standing: str | None
    won: Decimal


@dataclass(frozen=True, slots=True, kw_only=True)
class OwnResult:
    place: OwnPartyResult | None
    is_senior: bool
    charges: dict[str, str]
    charged: Decimal
    steps: list[OwnStepResult]
    readings: list[AppliedInterpretation]
    options: list[ChosenOption]
    lots: list[OwnLotRow]
    bids: list[OwnBidRow]


def own_result(statement: Statement, party: Party) -> OwnResult:
    """Made from `own_part` and the firm's own bids alone."""
    code, own = party.code, own_part(statement.case, statement.result, party.code)
    bids = [bid for bid in statement.case["bids"] if bid["bidder"] == code]
    # No `left_out` is passed: that a bid was left out, and why, could give away a price limit.
    books = ranked_book(statement.case | {"bids": bids}, own)
    place = own["parties"].get(code)
    return OwnResult(
        place=place,
        is_senior=place is not None
        and decimal_or_none(place.get("subordinate_part"))
        == decimal_or_none(place.get("subordinate_amount"))
        == 0,
        charges=own["charges"].get(code, {}),
        charged=total_charged(statement, party),
        steps=own["steps"],
        readings=own["readings"],
        options=own.get("options", []),
        lots=[_lot(lot, own["lots"][lot["id"]], code) for lot in statement.case["lots"]],
        bids=[
            {**bid_row(row), "lot": lot, "currency": own["lots"][lot]["currency"]}
            for lot, rows in books.items()
            for row in rows
        ],
    )


def _lot(lot: CaseLot, own: OwnLotResult, code: str) -> OwnLotRow:
    return OwnLotRow(
        id=lot["id"],
        name=lot.get("name", ""),
        outcome=own["outcome"],
        currency=own["currency"],
        sold=own["sold"],
        price=own["price"],
        requirement=own["requirements"].get(code, "0"),
        bid_price=own["bid_prices"].get(code),
        standing=own.get("standings", {}).get(code),
        won=money.total(own["allocations"].values()),
    )


class InclusionPayload(TypedDict):
    """The part that is signed."""

    kind: Literal["inclusion"]
    format: int
    auction: int
    party: str
    receipt: str
    digest: str
    case_digest: str
    released_at: str
    log_number: int
    log_hash: str


class InclusionProof(InclusionPayload):
    signature: str
    public_key: str


def build_inclusion_proof(party: Party, row: Result | None = None) -> InclusionProof | None:
    """None until the release, and for a firm that never submitted. It tells nothing of any other firm."""
    row = row or party.auction.results.defer("sealed").last()
    if row is None or party.submission is None:
        return None
    release = AuditEntry.objects.get(number=row.log_number, subject=audit.subject_key(party.auction))
    statement: InclusionPayload = {
        "kind": "inclusion",
        "format": 1,
        "auction": party.auction_id,
        "party": party.code,
        "receipt": str(party.submission.id),
        "digest": party.submission.digest,
        "case_digest": row.case_digest,
        "released_at": canonical.format_utc(row.released_at),
        "log_number": release.number,
        "log_hash": release.hash,
    }
    return {**statement, "signature": keys.sign(statement), "public_key": keys.public_key()}
