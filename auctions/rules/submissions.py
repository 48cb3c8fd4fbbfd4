"""Checks one firm's bids by the rules of a replay, with error messages written for a trader."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction

from auctions.rules.bid_reader import read_own_bid
from auctions.rules.case_format import BidData, BiddingTerms
from auctions.rules.field_reader import FieldReader, printable
from auctions.rules.rulebooks import Rulebook
from auctions.rules.validity import void_bids
from auctions.rules.values import SCALE, Bid, Lot
from auctions.rules.wording import format_size
from dmsite.errors import FieldError
from dmsite.money import total


def read_own_bids(bids: Sequence[BidData]) -> list[Bid]:
    return [read_own_bid(bid, index) for index, bid in enumerate(bids)]


def read_own_lot(lot: BiddingTerms) -> Lot:
    """The terms of a lot that a firm's own bids depend on."""
    fields = FieldReader(lot, "", [])
    return Lot(
        id=fields.text("id"),
        currency=fields.text("currency"),
        fx=Fraction(fields.number("fx") or SCALE, SCALE),
        min_size=fields.size("min_size") or 0,
        max_bids=fields.count("max_bids"),
        juniorization=fields.flag("juniorization", True),
    )


def price_of(bid: BidData) -> Fraction:
    """The payment for 100% of the lot."""
    return read_own_bid(bid).price


def cash_of(bid: BidData) -> Fraction:
    """The payment for the bid's own size."""
    return read_own_bid(bid).cash


def covered_percent(bids: Sequence[BidData]) -> Decimal:
    """How much of a requirement these valid bids on one lot meet: `size_covered`, without reading prices."""
    if any(bid.get("all_or_nothing") for bid in bids):
        return Decimal(100)
    return total(bid["size"] for bid in bids)


def meets_requirement(requirement: Decimal, bids: Sequence[BidData]) -> bool:
    return covered_percent(bids) >= requirement


def check_submission(
    rulebook: Rulebook,
    lots: Mapping[str, BiddingTerms],
    bids: Sequence[BidData],
    *,
    may_bid_small: Collection[str] = (),
) -> list[FieldError]:
    """An error for whatever would be void in a case. `may_bid_small` are lots whose minimum is waived."""
    found: list[tuple[int, str, str]] = []
    by_lot: dict[str, list[Bid]] = {}
    for index, bid in enumerate(read_own_bids(bids)):
        if bids[index].get("account") == "sponsored" and not rulebook.sponsored_principals:
            found.append((index, "account", "These terms have no sponsored principals."))
        if bid.lot not in lots:
            found.append((index, "lot", f'There is no lot "{printable(bid.lot)}" in this auction.'))
        else:
            accepted = bid._replace(ruling="accepted") if bid.lot in may_bid_small else bid
            by_lot.setdefault(bid.lot, []).append(accepted)
    for lot_id, lot_bids in by_lot.items():
        found += _lot_errors(rulebook, read_own_lot({**lots[lot_id], "id": lot_id}), lot_bids)
    return [FieldError(message, f"bids[{index}].{name}") for index, name, message in sorted(found)]


def _lot_errors(rulebook: Rulebook, lot: Lot, bids: Sequence[Bid]) -> Iterator[tuple[int, str, str]]:
    void = void_bids(rulebook, lot, bids)
    for reason in set(void.values()):
        voided = [bid for bid in bids if void.get(bid.id) == reason]
        name, message = _field_and_message(reason, lot, voided)
        # An error that several bids cause together is reported once, on the last of them.
        together = reason in ("too_many_bids", "several_all_or_nothing", "over_100_percent")
        for bid in voided[-1:] if together else voided:
            yield int(bid.id), name, message


def _field_and_message(reason: str, lot: Lot, bids: Sequence[Bid]) -> tuple[str, str]:
    together = format_size(sum(bid.size for bid in bids))
    return {
        "all_or_nothing_not_allowed": ("all_or_nothing", "These terms have no all-or-nothing bids."),
        "all_or_nothing_not_100": ("size", "An all-or-nothing bid must be for 100% of the lot."),
        "below_minimum_size": (
            "size",
            f"The minimum bid size on lot {lot.id} is {format_size(lot.min_size)}.",
        ),
        "too_many_bids": (
            "lot",
            f"You have {len(bids)} bids on lot {lot.id}, and the maximum is {lot.max_bids}.",
        ),
        "several_all_or_nothing": (
            "all_or_nothing",
            f"You have {len(bids)} all-or-nothing bids on lot {lot.id}, and the maximum is one.",
        ),
        "over_100_percent": (
            "size",
            f"Your bids on lot {lot.id} add up to {together}, and the maximum is 100%.",
        ),
    }[reason]
