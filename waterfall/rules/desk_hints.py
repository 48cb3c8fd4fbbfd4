"""Hints on what to review before a result is proposed. No text names a party or a price limit."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from auctions.rules.auction import LotOutcome
from auctions.rules.bid_preview import looks_like_wrong_sign
from auctions.rules.case_format import CaseData
from auctions.rules.clearing import best_first
from auctions.rules.values import LEVELS, SCALE, Bid, Lot
from auctions.rules.wording import format_size
from dmsite.memo import PER_LOT, reusable
from dmsite.money import SIZE_PLACES, WHOLE_LOT, format_money, format_units
from waterfall.rules.fills import fill_ranges
from waterfall.rules.marks import Marks, mark_of
from waterfall.rules.result_format import ResultData
from waterfall.rules.settled import settle_case

MIN_BIDS_TO_COMPARE = 4
OUTLIER_DEVIATIONS = 6
OUTLIER_MARGINS = Fraction(3, 2)
THIN_COVER = Fraction(6, 5)
MIN_BIDDERS = 3
TAIL_OF_FILL = Fraction(1, 5)
COSTLY_PART_OF_LOSS = Fraction(1, 10)


@dataclass(frozen=True, slots=True)
class Hint:
    lot: str
    bid: str | None
    kind: str
    """`wrong_sign`, `outlier`, `thin_book`, `dominant_winner` or `costly_tail`."""
    text: str
    fill: str = ""
    """The fill that it suggests trying."""


def review_hints(case: CaseData, result: ResultData, marks: Marks) -> list[Hint]:
    auction = settle_case(case).auction
    loss = Fraction(Decimal(result["loss"]))
    found: list[Hint] = []
    for outcome in auction.lots:
        found += _hints_of_book(outcome, mark_of(marks, outcome.lot))
        found += _costly_tail(outcome, loss, auction.case.currency)
    return found


@reusable(PER_LOT)
def _hints_of_book(outcome: LotOutcome, mark: Fraction | None) -> list[Hint]:
    return [*_outliers(outcome, mark), *_thin_book(outcome), *_dominant_winner(outcome)]


def _outlier_distance(lot: Lot, reference: Fraction) -> Fraction:
    """The distance from a reference price that makes an outlier. Without a margin, it is the price itself."""
    return OUTLIER_MARGINS * lot.margin / lot.fx if lot.margin else abs(reference)


def _outliers(outcome: LotOutcome, mark: Fraction | None) -> Iterator[Hint]:
    """Looks only at bids in the book, so excluding a bid removes its hint."""
    lot, book = outcome.lot, outcome.clearing.book
    median = book[len(book) // 2] if len(book) >= MIN_BIDS_TO_COMPARE else None
    if median and mark is not None and 0 < _outlier_distance(lot, mark) < abs(median.price - mark):
        text = (
            f"The median bid, at {format_money(median.price, lot.currency)}, is far from the mark of "
            f"{format_money(mark, lot.currency)}. Check that the mark is up to date."
        )
        yield Hint(lot.id, None, "outlier", text)
    reference, name = (median.price, "the median bid") if median else (mark, "the mark")
    if reference is None:
        return
    max_deviation = OUTLIER_DEVIATIONS * _deviation(book, median) if median else 0
    far = max(_outlier_distance(lot, reference), Fraction(max_deviation, SCALE * LEVELS))
    for bid in best_first(
        sorted(bid for bid in book if not median or abs(bid.level - median.level) > max_deviation)
    ):
        is_mirrored = looks_like_wrong_sign(bid.price, reference)
        if not (is_mirrored or abs(bid.price - reference) > far > 0):
            continue
        offer = f"A bid for {format_size(bid.size)} at {format_money(bid.price, lot.currency)}"
        other = f"{name}, {format_money(reference, lot.currency)}"
        if is_mirrored:
            text = f"{offer} mirrors {other}. Pay and Receive may have been mixed up."
            yield Hint(lot.id, bid.id, "wrong_sign", text)
        else:
            yield Hint(lot.id, bid.id, "outlier", f"{offer} is far from {other}.")


def _deviation(book: Sequence[Bid], median: Bid) -> int:
    """The median distance from the median bid, in levels: a spread that a few wild bids cannot move."""
    return sorted(abs(bid.level - median.level) for bid in book)[len(book) // 2]


def _thin_book(outcome: LotOutcome) -> Iterator[Hint]:
    lot, book = outcome.lot, outcome.clearing.book
    offers = [bid for bid in book if bid.id not in outcome.clearing.left_out]
    size, bidders = sum(bid.size for bid in offers), len({bid.bidder for bid in offers})
    if size < THIN_COVER * lot.fill or bidders < MIN_BIDDERS:
        text = (
            f"The book is thin: {bidders} {'bidder offers' if bidders == 1 else 'bidders offer'} "
            f"{format_size(size)}, with {format_size(lot.fill)} to sell."
        )
        yield Hint(lot.id, None, "thin_book", text if offers else "There is no bid that can win.")


def _dominant_winner(outcome: LotOutcome) -> Iterator[Hint]:
    largest = max(outcome.clearing.won_by_bidder().values(), default=0)
    if 2 * largest > WHOLE_LOT:
        text = f"One bidder takes {format_size(largest)} of the lot. Check that it can margin that much."
        yield Hint(outcome.lot.id, None, "dominant_winner", text)


def _costly_tail(outcome: LotOutcome, loss: Fraction, currency: str) -> Iterator[Hint]:
    """Everyone trades at the last winner's price, so a small tail can move the price of the whole lot."""
    lot, price, sold = outcome.lot, outcome.clearing.price, outcome.clearing.sold
    if price is None or loss <= 0:
        return
    longest, per_price = int(TAIL_OF_FILL * sold), lot.fx * sold / WHOLE_LOT
    for fill_range in reversed(fill_ranges(lot, outcome.clearing.book)):
        if (tail := sold - fill_range.last) > longest:
            return
        if tail > 0 and (cost := (fill_range.price - price) * per_price) >= COSTLY_PART_OF_LOSS * loss:
            before, after = format_money(fill_range.price, lot.currency), format_money(price, lot.currency)
            text = (
                f"The last {format_size(tail)} takes the price from {before} to {after}, which adds "
                f"{format_money(cost, currency)} to the loss. Compare a fill of {format_size(fill_range.last)}."
            )
            yield Hint(lot.id, None, "costly_tail", text, format_units(fill_range.last, SIZE_PLACES))
            return
