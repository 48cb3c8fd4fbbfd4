"""Each lot's bids in order, with what became of each. For the clearing house only."""

from collections.abc import Mapping, Sequence
from typing import TypedDict

from auctions.rules.bid_reader import read_own_bid
from auctions.rules.case_format import CaseBid, CaseData
from auctions.rules.clearing import LEFT_OUT_REASONS
from auctions.rules.validity import VOID_REASONS
from auctions.rules.values import Bid
from auctions.rules.wording import ALLOCATION_PLACES
from dmsite.memo import PER_LOT, reusable
from dmsite.money import MINOR_PLACES, SIZE_PLACES, format_rounded, format_units
from waterfall.rules.result_format import LotResult, OwnLotResult, OwnPart, ResultData

STATUSES = {
    "won": "Won in full.",
    "part": "Won in part: it shares the rest of the lot at the clearing price.",
    "lost": "Won nothing.",
    "withdrawn": "The lot was withdrawn.",
    **{reason: f"Void. {text}" for reason, text in VOID_REASONS.items()},
    **{reason: f"Left out. {text}" for reason, text in LEFT_OUT_REASONS.items()},
}


class BookRow(TypedDict):
    id: str
    bidder: str
    size: str
    price: str
    cash: str
    all_or_nothing: bool
    account: str
    customer: str
    margin_account: str
    cumulative: str
    allocation: str
    payment: str
    status: str
    """A key of STATUSES."""
    status_text: str


def ranked_book(
    case: CaseData, result: ResultData | OwnPart, *, left_out: Mapping[str, str] | None = None
) -> dict[str, list[BookRow]]:
    """Every bid, best first and ties by id. `cumulative` adds up only the bids that could win.

    A firm's own part does not say why a bid was left out, so `left_out` gives the reasons that it may know.
    """
    customers = {customer["id"] for customer in case.get("direct_customers") or ()}
    places = {lot_id: MINOR_PLACES[lot["currency"]] for lot_id, lot in result["lots"].items()}
    no_allocation = format_units(0, ALLOCATION_PLACES)
    no_payment = {lot_id: format_units(0, digits) for lot_id, digits in places.items()}
    books: dict[str, list[BookRow]] = {lot: [] for lot in result["lots"]}
    reached = dict.fromkeys(books, 0)
    for bid, source, size, price, cash in _best_first(case.get("bids") or [], places):
        lot = result["lots"][bid.lot]
        status = result["void"].get(source["id"]) or _status(bid, source["id"], lot, left_out or {})
        if status in ("won", "part", "lost"):
            reached[bid.lot] += bid.size
        books[bid.lot].append(
            {
                "id": source["id"],
                "bidder": source["bidder"],
                "size": size,
                "price": price,
                "cash": cash,
                "all_or_nothing": bid.all_or_nothing,
                "account": source.get("account")
                or ("customer" if source["bidder"] in customers else "house"),
                "customer": source.get("customer") or "",
                "margin_account": source.get("margin_account") or "",
                "cumulative": format_units(reached[bid.lot], SIZE_PLACES),
                "allocation": lot["allocations"].get(source["id"], no_allocation),
                "payment": lot["payments"].get(source["id"], no_payment[bid.lot]),
                "status": status,
                "status_text": STATUSES[status],
            }
        )
    return books


@reusable(PER_LOT)
def _best_first(
    sources: Sequence[CaseBid], places: Mapping[str, int]
) -> list[tuple[Bid, CaseBid, str, str, str]]:
    """Each bid, with its source, and its size, price and cash as text."""
    pairs = [(read_own_bid(source), source) for source in sources]
    pairs.sort(key=lambda pair: (-pair[0].level, pair[1]["id"]))
    return [
        (
            bid,
            source,
            format_units(bid.size, SIZE_PLACES),
            format_rounded(bid.price, places[bid.lot]),
            format_rounded(bid.cash, places[bid.lot]),
        )
        for bid, source in pairs
    ]


def _status(bid: Bid, bid_id: str, lot: LotResult | OwnLotResult, left_out: Mapping[str, str]) -> str:
    if lot["outcome"] == "withdrawn":
        return "withdrawn"
    if bid_id in lot["allocations"]:
        in_full = format_units(bid.size * 10 ** (ALLOCATION_PLACES - SIZE_PLACES), ALLOCATION_PLACES)
        return "won" if lot["allocations"][bid_id] == in_full else "part"
    if "left_out" in lot:
        left_out = lot["left_out"]
    return left_out.get(bid_id, "lost")
