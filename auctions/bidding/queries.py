"""One firm's lots and bids, from only what it may know, and whether a submission would be accepted."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from auctions import labels
from auctions.bids import BOOKING_FIELDS, validate_bid_fields
from auctions.book import BidBook, is_stale
from auctions.case import bidding_terms
from auctions.models import Lot, LotTerm, Party
from auctions.rules import bid_warnings, cash_of, check_submission, preview_bids, price_of
from auctions.rules.bid_accounts import NAMES_A_CUSTOMER, booked_account, missing_name_error
from auctions.rules.bid_preview import BidPreview
from auctions.rules.case_format import BidAccount, BidData, BiddingTerms
from dmsite import money
from dmsite.errors import FieldError, raise_if_errors
from dmsite.records import canonical

_BID_INDEX = re.compile(r"^bids\[(\d+)\]")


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
    def miss_counts(self) -> bool:
        return self.lot.auction.rulebook.miss_counts(juniorization=self.lot.juniorization)

    @property
    def min_size(self) -> Decimal | None:
        return None if self.term.may_bid_small else self.lot.min_size

    @property
    def terms(self) -> BiddingTerms:
        terms = bidding_terms(self.lot) | {"juniorization": self.lot.juniorization}
        if self.term.may_bid_small:
            terms.pop("min_size", None)
        if self.lot.fx:
            terms["fx"] = money.format_plain(self.lot.fx)
        return terms


@dataclass(frozen=True, slots=True)
class BidLine:
    """One bid, ready to be read."""

    number: str
    bid: BidData
    currency: str
    warning: str = ""

    @property
    def counts(self) -> bool:
        return self.bid.get("ruling") != "invalidated"

    @property
    def price(self) -> Fraction:
        return price_of(self.bid)

    @property
    def payment(self) -> str:
        return format_own_payment(cash_of(self.bid), self.currency)

    @property
    def states_price(self) -> bool:
        return "price" in self.bid

    @property
    def whole_payment(self) -> str:
        return format_own_payment(self.price, self.currency)

    @property
    def sentence(self) -> str:
        whole = ", all or nothing" if self.bid.get("all_or_nothing") else ""
        return (
            f"You {self.payment} for {money.format_percent(self.bid['size'])} of lot {self.bid['lot']}{whole}"
        )

    @property
    def booking(self) -> str:
        details = [f"{label}: {self.bid[name]}" for name, label in BOOKING_FIELDS.items() if name in self.bid]
        return " · ".join([f"{labels.ACCOUNT_LABELS[booked_account(self.bid)]} account", *details])


@dataclass(frozen=True, slots=True)
class LotBids:
    """Some bids on one lot, and what they would mean for the firm."""

    own: OwnLot
    lines: list[BidLine]
    preview: BidPreview

    @property
    def lot(self) -> Lot:
        return self.own.lot

    @property
    def bid_price(self) -> str:
        price = self.preview["bid_price"]
        return "" if price is None else format_own_payment(price, self.lot.currency)

    @property
    def has_all_or_nothing(self) -> bool:
        return any(step["all_or_nothing"] for step in self.preview["curve"])

    @property
    def needs_confirming(self) -> bool:
        return bool(self.lines) and self.own.is_stale and not self.own.closed

    @property
    def makes_non_bidder(self) -> bool:
        """Whether they fall short on a lot where that makes the firm a non-bidder."""
        return self.own.miss_counts and not (self.preview["meets"] or self.own.term.waiver)


def format_own_payment(amount: money.Exact | str, currency: str) -> str:
    return money.format_payment(amount, currency, pays="pay", receives="receive")


def own_lots(party: Party) -> dict[str, OwnLot]:
    terms = {term.lot_id: term for term in party.terms.all()}
    return {
        lot.code: OwnLot(
            lot, party.requirement(lot), terms.get(lot.pk) or LotTerm(), is_stale(party.submission, lot)
        )
        for lot in party.auction.lots.all()
    }


def bid_lines(lots: Mapping[str, OwnLot], bids: Iterable[BidData]) -> list[BidLine]:
    return [
        BidLine(str(bid.get("id", place)).rpartition("-")[2], bid, lots[bid["lot"]].lot.currency)
        for place, bid in enumerate(bids, 1)
    ]


def group_bids_by_lot(party: Party, lots: Mapping[str, OwnLot], bids: Iterable[BidData]) -> list[LotBids]:
    lines = defaultdict(list)
    for line in bid_lines(lots, bids):
        lines[line.bid["lot"]].append(line)
    return [_previewed(party, own, lines[code]) for code, own in lots.items()]


def bids_in_force(party: Party, lots: Mapping[str, OwnLot]) -> list[LotBids]:
    """This avoids `Party.short_on`, which under some rulebooks depends on its customers' sealed bids."""
    book = BidBook(party.auction, [own.lot for own in lots.values()], [party])
    return group_bids_by_lot(party, lots, book.all_bids())


def _previewed(party: Party, own: OwnLot, lines: Sequence[BidLine]) -> LotBids:
    lot, terms = own.lot, own.terms
    counted = [line for line in lines if line.counts]
    bids = [line.bid for line in counted]
    warnings = {counted[place].number: text for place, text in bid_warnings(terms, bids, None)}
    margin = lot.margin if lot.discloses_margin else None
    return LotBids(
        own,
        [BidLine(line.number, line.bid, line.currency, warnings.get(line.number, "")) for line in lines],
        preview_bids(party.auction.rulebook, terms, own.requirement, bids, margin=margin),
    )


def lines_missing_from(lines: Iterable[BidLine], of: Iterable[BidData]) -> list[BidLine]:
    """Those of the lines whose bids are not among these."""
    spare = Counter(map(canonical.digest, of))
    missing = []
    for line in lines:
        spare[key := canonical.digest(line.bid)] -= 1
        if spare[key] < 0:
            missing.append(line)
    return missing


def allowed_accounts(party: Party) -> list[BidAccount]:
    """The accounts that it may bid for, the usual one first [ICC 3.5; ICEU 2.3]."""
    own: list[BidAccount] = ["house", "customer"] if party.is_member else ["customer"]
    return [*own, "sponsored"] if party.auction.rulebook.sponsored_principals else own


def account_warnings(party: Party, bids: Iterable[BidData]) -> list[FieldError]:
    """What the API accepts although the portal would correct or refuse it, each at `bids[N].field`."""
    warnings = []
    for place, bid in enumerate(bids):
        if booked_account(bid) != bid["account"]:
            warnings.append(FieldError(NAMES_A_CUSTOMER, f"bids[{place}].account"))
        elif party.is_member and (message := missing_name_error(bid)):
            warnings.append(FieldError(message, f"bids[{place}].customer"))
    return warnings


def validate_bids(party: Party, sent: object, book: BidBook | None = None) -> list[BidData]:
    """The bids as they would be stored. Raises Refused with every error, each at `bids[N].field`."""
    auction = party.auction
    book = book or BidBook(auction, auction.lots.all(), [party])
    accounts = allowed_accounts(party)
    bids, errors = validate_bid_fields(sent, usual_account=accounts[0])
    for place, bid in list(bids.items()):
        if found := list(_lot_and_account_errors(party, bid, book, accounts)):
            errors += [FieldError(message, f"bids[{place}].{field}") for field, message in found]
            del bids[place]
    terms = {code: bidding_terms(lot) for code, lot in book.lots.items()}
    small = [
        code
        for code, lot in book.lots.items()
        if (term := book.terms.get((party.pk, lot.pk))) and term.may_bid_small
    ]
    places = list(bids)
    for error in check_submission(auction.rulebook, terms, list(bids.values()), may_bid_small=small):
        errors.append(
            FieldError(
                error.message, _BID_INDEX.sub(lambda found: f"bids[{places[int(found[1])]}]", error.field)
            )
        )
    raise_if_errors(errors)
    return list(bids.values())


def _lot_and_account_errors(
    party: Party, bid: BidData, book: BidBook, accounts: list[BidAccount]
) -> Iterator[tuple[str, str]]:
    lot = book.lots.get(bid["lot"])
    if lot is None:
        yield "lot", f"This auction has no lot {bid['lot'][:40]!r}. Give a lot by its id."
    elif lot.withdrawn_at:
        yield "lot", f"Lot {lot.code} has been withdrawn."
    elif (term := book.terms.get((party.id, lot.id))) and term.barred:
        yield "lot", f"You are barred from lot {lot.code}."
    if bid["account"] not in accounts:
        yield "account", f"Here you cannot bid for a {bid['account']} account."
