"""The lots and one firm's bids on them, from nothing but what that firm may know."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from auctions import wording
from auctions.bids import DETAILS, BidData
from auctions.book import Book, is_stale
from auctions.case import bidding_terms
from auctions.models import Lot, LotTerm, Party
from auctions.rules import cash_of, oddities, outlook, price_of
from auctions.rules.bidders_view import BidPreview
from auctions.rules.case_format import BiddingTerms
from dmsite import canonical, money


@dataclass(frozen=True, slots=True)
class OwnLot:
    """A lot, on one party's terms."""

    lot: Lot
    requirement: Decimal
    term: LotTerm
    is_stale: bool
    """Whether its contracts changed after the party's last submission."""

    @property
    def closed(self) -> str:
        """Why the party cannot bid for it, or ""."""
        if self.lot.withdrawn_at:
            return "This lot has been withdrawn."
        return "Your firm is barred from this lot." if self.term.barred else ""

    @property
    def min_size(self) -> Decimal | None:
        return None if self.term.may_bid_small else self.lot.min_size

    @property
    def terms(self) -> BiddingTerms:
        terms = bidding_terms(self.lot) | {"juniorization": self.lot.juniorization}
        if self.term.may_bid_small:
            terms.pop("min_size", None)
        if self.lot.fx:
            terms["fx"] = money.plain(self.lot.fx)
        return terms


@dataclass(frozen=True, slots=True)
class Line:
    """One bid, ready to be read."""

    number: str
    bid: BidData
    currency: str
    oddity: str = ""

    @property
    def counts(self) -> bool:
        return self.bid.get("ruling") != "invalidated"

    @property
    def price(self) -> Fraction:
        return price_of(self.bid)

    @property
    def payment(self) -> str:
        return you_pay(cash_of(self.bid), self.currency)

    @property
    def whole_payment(self) -> str:
        return you_pay(self.price, self.currency)

    @property
    def sentence(self) -> str:
        whole = ", all or nothing" if self.bid.get("all_or_nothing") else ""
        return f"You {self.payment} for {money.percent(self.bid['size'])} of lot {self.bid['lot']}{whole}"

    @property
    def booking(self) -> str:
        details = [f"{label}: {self.bid[name]}" for name, label in DETAILS.items() if name in self.bid]
        return " · ".join([f"{wording.ACCOUNTS[self.bid['account']]} account", *details])


@dataclass(frozen=True, slots=True)
class LotBids:
    """Some bids on one lot, and what they would mean for the firm."""

    own: OwnLot
    lines: list[Line]
    outlook: BidPreview

    @property
    def lot(self) -> Lot:
        return self.own.lot

    @property
    def bid_price(self) -> str:
        price = self.outlook["bid_price"]
        return "" if price is None else you_pay(price, self.lot.currency)

    @property
    def has_all_or_nothing(self) -> bool:
        return any(step["all_or_nothing"] for step in self.outlook["curve"])

    @property
    def needs_confirming(self) -> bool:
        return bool(self.lines) and self.own.is_stale and not self.own.closed

    @property
    def costs_its_place(self) -> bool:
        """Whether they fall short on a lot where that makes the firm a non-bidder."""
        return not (self.outlook["meets"] or self.outlook["always_senior"])


def you_pay(amount: money.Exact | str, currency: str) -> str:
    return money.in_words(amount, currency, pays="pay", receives="receive")


def own_lots(party: Party) -> dict[str, OwnLot]:
    terms = {term.lot_id: term for term in party.terms.all()}
    return {
        lot.code: OwnLot(
            lot, party.requirement(lot), terms.get(lot.pk) or LotTerm(), is_stale(party.submission, lot)
        )
        for lot in party.auction.lots.all()
    }


def lines_of(lots: Mapping[str, OwnLot], bids: Iterable[BidData]) -> list[Line]:
    return [
        Line(str(bid.get("id", place)).rpartition("-")[2], bid, lots[bid["lot"]].lot.currency)
        for place, bid in enumerate(bids, 1)
    ]


def by_lot(party: Party, lots: Mapping[str, OwnLot], bids: Iterable[BidData]) -> list[LotBids]:
    lines = defaultdict(list)
    for line in lines_of(lots, bids):
        lines[line.bid["lot"]].append(line)
    return [_previewed(party, own, lines[code]) for code, own in lots.items()]


def in_force(party: Party, lots: Mapping[str, OwnLot]) -> list[LotBids]:
    """This avoids `Party.short_on`, which under some rulebooks depends on its customers' sealed bids."""
    book = Book(party.auction, [own.lot for own in lots.values()], [party])
    return by_lot(party, lots, book.whole())


def _previewed(party: Party, own: OwnLot, lines: Sequence[Line]) -> LotBids:
    lot, terms = own.lot, own.terms
    counted = [line for line in lines if line.counts]
    bids = [line.bid for line in counted]
    warnings = {counted[place].number: text for place, text in oddities(terms, bids, None)}
    margin = lot.margin if lot.discloses_margin else None
    return LotBids(
        own,
        [Line(line.number, line.bid, line.currency, warnings.get(line.number, "")) for line in lines],
        outlook(party.auction.rulebook, terms, own.requirement, bids, margin=margin),
    )


def left_out(lines: Iterable[Line], of: Iterable[BidData]) -> list[Line]:
    """Those of the lines whose bids are not among these."""
    spare = Counter(map(canonical.digest, of))
    missing = []
    for line in lines:
        spare[key := canonical.digest(line.bid)] -= 1
        if spare[key] < 0:
            missing.append(line)
    return missing
