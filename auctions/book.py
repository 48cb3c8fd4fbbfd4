"""Decrypts submissions into a case's bids. The caller must check who may see them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from decimal import Decimal
from functools import cached_property
from uuid import UUID

from django.db.models import Q, QuerySet

from auctions.models import Auction, Decision, Lot, LotTerm, Mistake, Party, RequestStatus, Submission
from auctions.rules.case_format import BidData, BidRecord, CaseBid
from dmsite.memo import PER_CASE, Memo

_books: Memo[list[CaseBid]] = Memo(PER_CASE)


def bid_id(party: Party, number: int) -> str:
    return f"{party.code}-{number}"


def decrypt_bids(submission: Submission | None, auction: Auction) -> list[BidData]:
    return submission.decrypt_content(auction)["bids"] if submission else []


def is_stale(submission: Submission | None, lot: Lot) -> bool:
    """Whether the lot's contracts changed after these bids were made."""
    return submission is not None and submission.version < lot.changed_in_version


def terms_on_bidding() -> QuerySet[LotTerm]:
    """Those that change what a party may bid."""
    return LotTerm.objects.filter(Q(barred=True) | Q(may_bid_small=True))


class BidBook:
    """The bids in force, with the rulings that follow from each party's terms rather than from the desk."""

    def __init__(
        self,
        auction: Auction,
        lots: Iterable[Lot],
        parties: Sequence[Party],
        terms: Iterable[LotTerm] | None = None,
    ) -> None:
        self.auction, self.parties = auction, parties
        self.lots = {lot.code: lot for lot in lots}
        if terms is None:
            terms = terms_on_bidding().filter(party__in=[party.pk for party in parties])
        self.terms = {(term.party_id, term.lot_id): term for term in terms}

    @cached_property
    def unseen(self) -> dict[str, set[str]]:
        """By party, the customers whose bids were invalidated before the close. "" stands for all its bids."""
        names = defaultdict(set)
        if not self.auction.rulebook.invalidates_after_close:
            rulings = self.auction.decisions.filter(kind=Decision.Kind.INVALIDATE_UNSEEN, undone_at=None)
            for ruling in rulings:
                names[ruling.target].add(_name_key(ruling.value))
        return names

    def of(self, party: Party, bids: Iterable[BidData] | None = None) -> list[CaseBid]:
        """A party's bids; `bids` saves opening a submission whose content is at hand."""
        bids = decrypt_bids(party.submission, self.auction) if bids is None else bids
        return [self._ruled(party, bid, bid_id(party, number)) for number, bid in enumerate(bids, 1)]

    @property
    def bid_count(self) -> int:
        """Only for the book from `case_and_book`, whose parties come with their counts."""
        return sum(vars(party)["bid_count"] or 0 for party in self.parties)

    def sources(self) -> list[object]:
        """All that `all_bids` depends on, without decrypting a bid. Submissions and granted mistakes never change."""
        return [
            [(party.pk, party.code, party.submission_id, bool(party.margin_due)) for party in self.parties],
            [(lot.code, lot.min_size, lot.changed_in_version) for lot in self.lots.values()],
            sorted((*key, term.barred, term.may_bid_small) for key, term in self.terms.items()),
            {code: sorted(names) for code, names in self.unseen.items()},
            sorted((mistake.pk, mistake.is_corrected) for mistake in self._mistakes.values()),
        ]

    @cached_property
    def _mistakes(self) -> dict[tuple[UUID, int], Mistake]:
        granted = Mistake.objects.filter(
            submission__party__auction=self.auction, standing=RequestStatus.GRANTED
        )
        return {(mistake.submission_id, mistake.bid_number): mistake for mistake in granted}

    def all_bids(self) -> list[CaseBid]:
        return _books.get(self.sources(), self.decrypt_all)

    def decrypt_all(self) -> list[CaseBid]:
        """Every bid. A mistaken one stays, invalidated, with its correction after it [ICC 3.10]."""
        # Not `prefetch_related_objects`, whose query SQLite refuses for 1,000 parties.
        submissions = Submission.objects.in_bulk([party.submission_id for party in self.parties])
        for party in self.parties:
            party.submission = submissions[party.submission_id] if party.submission_id else None
        book, mistakes = [], self._mistakes
        for party in self.parties:
            for number, bid in enumerate(self.of(party), 1):
                book.append(bid)
                if (
                    mistakes
                    and party.submission_id
                    and (mistake := mistakes.get((party.submission_id, number)))
                ):
                    bid["ruling"] = "invalidated"
                    if mistake.is_corrected:
                        correction = mistake.decrypt_content(self.auction)["correction"]
                        book.append(self._ruled(party, correction, f"{bid['id']}c"))
        return book

    def _ruled(self, party: Party, bid: BidData, its_id: str) -> CaseBid:
        lot = self.lots[bid["lot"]]
        term = self.terms.get((party.id, lot.id))
        record: BidRecord = {"id": its_id, "bidder": party.code}
        ruled: CaseBid = {**record, **bid}
        invalidated_names = self.unseen.get(party.code)
        if (
            (term and term.barred)
            or party.margin_due
            or is_stale(party.submission, lot)
            or (invalidated_names and invalidated_names & {"", _name_key(bid.get("customer", ""))})
        ):
            ruled["ruling"] = "invalidated"
        elif term and term.may_bid_small and lot.min_size and Decimal(bid["size"]) < lot.min_size:
            ruled["ruling"] = "accepted"
        return ruled


def _name_key(name: str) -> str:
    return " ".join(name.casefold().split())
