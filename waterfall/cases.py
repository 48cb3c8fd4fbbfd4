"""An auction's current case: its bids, the decisions in force, and the resources that remain."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from auctions import preconditions
from auctions.book import BidBook
from auctions.case import DecisionChoice, case_and_book, choices_in_force, with_choices
from auctions.models import Auction, AuctionState, Default
from auctions.rules.case_format import CaseData
from dmsite import money
from dmsite.db import clock
from dmsite.errors import Conflict
from dmsite.records import canonical
from waterfall import recent
from waterfall.ledger.events import uncharged_costs
from waterfall.ledger.releases import PendingRelease, pending_release
from waterfall.models import Result
from waterfall.rules.result_format import ResultData
from waterfall.tasks.sizes import is_large


@dataclass(frozen=True, slots=True)
class Statement:
    """A released result, decrypted."""

    row: Result
    case: CaseData
    result: ResultData

    def charge(self, payer: str, resource: str) -> str:
        return self.result["charges"].get(payer, {}).get(resource, "0")

    def clearing_price(self, lot_code: str) -> Decimal:
        """The clearing price. The lot must have sold."""
        price = self.result["lots"][lot_code]["price"]
        if price is None:
            raise ValueError(f"Lot {lot_code} did not sell, so it has no clearing price.")
        return Decimal(price)


def decrypt_statement(row: Result) -> Statement:
    return Statement(row, **row.decrypt_content(row.auction))


def latest_statement(auction: Auction) -> Statement | None:
    """The latest version of its released result."""
    row = auction.results.last()
    return decrypt_statement(row) if row else None


def latest_statements(default: Default) -> list[Statement]:
    """The latest version of each released result, in the order of their release."""
    rows = Result.objects.filter(auction__default=default).select_related("auction")
    return [decrypt_statement(row) for row in {row.auction_id: row for row in rows}.values()]


@dataclass(frozen=True)
class CaseInputs:
    """All that a closed auction's case is made from, but for the decisions."""

    terms: CaseData
    book: BidBook
    ledger: PendingRelease

    @property
    def is_large(self) -> bool:
        return is_large(bids=self.book.bid_count, parties=len(self.book.parties), lots=len(self.book.lots))

    @cached_property
    def digest(self) -> str:
        """Quick, as it opens no bid. Work that is done before taking the locks compares it once it has them."""
        return canonical.digest([self.terms, self._book_digest, self.ledger.sources()])

    @cached_property
    def undecided(self) -> CaseData:
        book = self.book
        bids = recent.cases.get(self._book_digest, book.decrypt_all) if self.is_large else book.all_bids()
        return self.ledger.with_resources(self.terms) | {"bids": bids}

    @property
    def _book_digest(self) -> str:
        return canonical.digest(self.book.sources())

    def decided(self, choices: Iterable[DecisionChoice]) -> CaseData:
        return self.ledger.with_accounts(with_choices(self.undecided, choices))


def load_inputs(auction: Auction) -> CaseInputs:
    if auction.state != AuctionState.CLOSED:
        raise Conflict(preconditions.decide(auction, clock.now()))
    pending = pending_release(auction)
    return CaseInputs(*case_and_book(auction), pending)


def current_case(auction: Auction) -> CaseData:
    return load_inputs(auction).decided(choices_in_force(auction))


def restated_case(auction: Auction) -> CaseData:
    """The last released case, with the costs and gains that have come in since."""
    default = auction.default
    statements = latest_statements(default)
    if not statements or statements[-1].row.auction_id != auction.pk:
        raise Conflict("Only the default's last released result can be restated.")
    if not (costs := [cost.amount for cost in uncharged_costs(default)]):
        raise Conflict("No cost or gain has come in since the last result.")
    case = statements[-1].case
    return case | {"other_losses": money.format_plain(money.total([case["other_losses"], *costs]))}
