"""What the clearing house may know of the parties before the close: requirements, and met or not. No price or size."""

from collections import Counter
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from django.db.models import BooleanField, ExpressionWrapper, F, Q, QuerySet
from django.urls import reverse

from auctions.case import build_case
from auctions.models import (
    Auction,
    AuctionState,
    ExcusalRequest,
    Lot,
    LotTerm,
    ManualEntry,
    Mistake,
    Party,
    RequestStatus,
)
from auctions.rules import draft_requirements, members_total
from auctions.setup.queries.checklist import low_requirement_warnings
from dmsite.sheets.writing import Table


@dataclass(frozen=True, slots=True)
class RequirementCell:
    lot: Lot
    size: Decimal | None
    term: LotTerm | None


@dataclass(frozen=True, slots=True)
class RequirementSheet:
    lots: list[Lot]
    sizes: dict[str, dict[str, Decimal]]
    totals: list[Decimal]
    warnings: list[str]
    terms: dict[tuple[int, int], LotTerm]

    def cells(self, party: Party) -> list[RequirementCell]:
        return [
            RequirementCell(lot, self.sizes[lot.code].get(party.code), self.terms.get((party.pk, lot.pk)))
            for lot in self.lots
        ]


def requirement_sheet(auction: Auction) -> RequirementSheet:
    case = build_case(auction)
    sizes = draft_requirements(case)
    lots = list(auction.lots.filter(withdrawn_at=None))
    return RequirementSheet(
        lots,
        sizes,
        totals=[members_total(case, sizes[lot.code]) for lot in lots],
        warnings=list(low_requirement_warnings(case, sizes)),
        terms={(term.party_id, term.lot_id): term for term in LotTerm.objects.filter(lot__auction=auction)},
    )


def requirements_table(auction: Auction) -> Table:
    sheet = requirement_sheet(auction)
    rows = [
        [party.code, party.name, party.get_kind_display(), party.fund, party.assessment]
        + [cell.size or Decimal(0) for cell in sheet.cells(party)]
        for party in auction.parties.filter(is_admitted=True)
    ]
    headings = ["id", "name", "kind", "fund", "assessment", *(f"lot {lot.code} (%)" for lot in sheet.lots)]
    return Table(f"Requirements, {auction}", headings, rows)


def monitor_rows(auction: Auction) -> QuerySet[Party]:
    """Those that are short come first."""
    admitted = auction.parties.filter(is_admitted=True).select_related("transfers_to")
    meets_all = ExpressionWrapper(Q(short_on=[]), BooleanField())
    flagged = admitted.annotate(submitted_at=F("submission__received_at"), meets_all=meets_all)
    return flagged.order_by("meets_all", "name", "code")


@dataclass(frozen=True, slots=True)
class SubmissionCounts:
    parties: int
    submitted: int
    short: int
    short_by_lot: Counter[str]


def submission_counts(auction: Auction) -> SubmissionCounts:
    flags = list(auction.parties.filter(is_admitted=True).values_list("submission", "short_on"))
    return SubmissionCounts(
        parties=len(flags),
        submitted=sum(submission is not None for submission, _ in flags),
        short=sum(1 for _, lots in flags if lots),
        short_by_lot=Counter(code for _, lots in flags for code in lots),
    )


@dataclass(frozen=True, slots=True)
class PendingRequest:
    """Something that a manager has to answer."""

    auction: Auction
    text: str
    since: datetime
    link: str


def pending_requests(auctions: QuerySet[Auction]) -> list[PendingRequest]:
    live = auctions.filter(ended_at=None)
    excusals = ExcusalRequest.objects.filter(
        party__auction__in=live.exclude(state=AuctionState.CLOSED),
        standing=RequestStatus.PENDING,
        lot__withdrawn_at=None,
    )
    entries = ManualEntry.objects.filter(party__auction__in=live, standing=RequestStatus.PENDING)
    mistakes = Mistake.objects.filter(submission__party__auction__in=live, standing=RequestStatus.PENDING)
    waiting = [
        _pending_request(
            row, row.party, f"{row.party} asks to be excused from lot {row.lot.code}.", "answer_excusal"
        )
        for row in excusals.select_related("party__auction__default", "lot")
    ]
    waiting += [
        _pending_request(
            row, row.party, f"Bids entered for {row.party} await a second manager.", "manual_entry"
        )
        for row in entries.select_related("party__auction__default")
    ]
    waiting += [
        _pending_request(
            row, row.submission.party, f"{row.submission.party} reports a mistake in a bid.", "answer_mistake"
        )
        for row in mistakes.select_related("submission__party__auction__default")
    ]
    return sorted(waiting, key=lambda each: each.since)


def _pending_request(
    request: ExcusalRequest | ManualEntry | Mistake, party: Party, text: str, page: str
) -> PendingRequest:
    return PendingRequest(
        party.auction, text, request.asked_at, reverse(page, args=[party.auction_id, request.pk])
    )
