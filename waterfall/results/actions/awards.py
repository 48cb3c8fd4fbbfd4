"""Whole contracts for each winning account [5.4, 5.7, 6.1], and the unsold part back among the positions."""

from collections import defaultdict
from fractions import Fraction

from auctions.models import Lot, Party
from auctions.portfolio.actions.positions import APPORTIONED_FIELDS, return_unsold
from auctions.rules.allocation import allocate_compactly, pooled_shares
from auctions.rules.bid_accounts import booked_account
from auctions.rules.case_format import CaseBid
from auctions.rules.wording import ALLOCATION_PLACES
from dmsite import money
from waterfall.cases import Statement
from waterfall.models import Award
from waterfall.rules import exact_shares

# No bid has an empty id.
_UNSOLD = ""
_AWARDS_PER_BATCH, _QUANTITIES_PER_BATCH = 100, 250_000


def create_awards(statement: Statement) -> list[Award]:
    auction = statement.row.auction
    parties = {party.code: party for party in auction.parties.select_related("member")}
    bids = {bid["id"]: bid for bid in statement.case["bids"]}
    shares = exact_shares(statement.case)
    awards = []
    for lot in auction.lots.filter(withdrawn_at=None):
        accounts = _by_account([bids[bid_id] for bid_id in sorted(shares[lot.code])])
        pooled = pooled_shares(shares[lot.code], accounts, rest=_UNSOLD)
        parts = allocate_compactly(lot.positions.values_list("quantity", flat=True), pooled)
        if any(parts[_UNSOLD]):
            return_unsold(
                lot, zip(lot.positions.only(*APPORTIONED_FIELDS).iterator(), parts[_UNSOLD], strict=True)
            )
        outcome = statement.result["lots"][lot.code]
        of_lot = []
        for first, bid_ids in accounts.items():
            award = _award(lot, parties[bids[first]["bidder"]], bids[first], pooled[first])
            award.bid_ids, award.quantities = bid_ids, parts[first]
            award.payment = money.total(outcome["payments"].get(bid_id, "0") for bid_id in bid_ids)
            of_lot.append(award)
        _save(of_lot, positions=len(parts[_UNSOLD]))
        awards += of_lot
    return awards


def _save(awards: list[Award], *, positions: int) -> None:
    """JSON needs lists, so only one batch's quantities leave their arrays at a time."""
    size = max(min(_AWARDS_PER_BATCH, _QUANTITIES_PER_BATCH // max(positions, 1)), 1)
    for start in range(0, len(awards), size):
        batch = [(award, award.quantities) for award in awards[start : start + size]]
        for award, compact in batch:
            award.quantities = list(compact)
        Award.objects.bulk_create(award for award, _ in batch)
        for award, compact in batch:
            award.quantities = compact


def _by_account(winning: list[CaseBid]) -> dict[str, list[str]]:
    """The ids of each account's winning bids, under the first of them."""
    accounts: dict[tuple[str | None, ...], list[str]] = defaultdict(list)
    for bid in winning:
        accounts[bid["bidder"], booked_account(bid), bid.get("customer"), bid.get("margin_account")].append(
            bid["id"]
        )
    return {bid_ids[0]: bid_ids for bid_ids in accounts.values()}


def _award(lot: Lot, bidder: Party, bid: CaseBid, share: Fraction) -> Award:
    places = money.MINOR_PLACES[lot.auction.default.currency]
    return Award(
        lot=lot,
        bidder=bidder,
        booked_to=bidder.member or bidder,
        account=booked_account(bid),
        customer=bid.get("customer") or ("" if bidder.is_member else bidder.name),
        margin_account=bid.get("margin_account", ""),
        share=money.pro_rata(100, share, 1, ALLOCATION_PLACES),
        extra_margin=lot.margin and money.pro_rata(lot.margin, share, 1, places),
    )
