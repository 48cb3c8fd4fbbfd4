"""Whole contracts for each winning account [5.4, 5.7, 6.1], and the unsold part back among the positions.

They wait in temporary tables, so that the release holds its locks only to copy them across.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import count

from auctions.models import Lot, Party
from auctions.portfolio.actions.bulk_writes import insert_unsold, staged_unsold
from auctions.portfolio.actions.positions import APPORTIONED_FIELDS, unsold_parts
from auctions.rules.allocation import allocate_compactly, pooled_shares
from auctions.rules.bid_accounts import booked_account
from auctions.rules.case_format import CaseBid
from auctions.rules.wording import ALLOCATION_PLACES
from dmsite import money
from dmsite.db.staging import StagingTable, staging_table
from waterfall.cases import Statement
from waterfall.models import Award
from waterfall.results import notice_texts
from waterfall.rules import exact_shares
from waterfall.tasks.progress import Progress

# No bid has an empty id.
_UNSOLD = ""
_QUANTITIES_PER_BATCH = 250_000
_COLUMNS = [each.attname for each in Award._meta.fields if not each.primary_key]
_FIRST_PERCENT, _PERCENTS = 30, 55


@dataclass(frozen=True, slots=True)
class StagedAwards:
    awards: StagingTable
    unsold: StagingTable
    paragraphs: dict[Party, list[str]] = field(default_factory=lambda: defaultdict(list))
    """Of each winner's notice."""

    def insert(self) -> None:
        insert_unsold(self.unsold)
        self.awards.insert()


@contextmanager
def staged_awards(statement: Statement, progress: Progress) -> Iterator[StagedAwards]:
    """Only one lot's quantities are in memory at a time."""
    auction, shares = statement.row.auction, exact_shares(statement.case)
    parties = {party.code: party for party in auction.parties.select_related("member")}
    winning = {bid["id"]: bid for bid in statement.case["bids"] if bid["id"] in shares[bid["lot"]]}
    lots, numbers = list(auction.lots.filter(withdrawn_at=None)), count()
    with staging_table(Award, "awards", _COLUMNS) as award_rows, staged_unsold() as unsold_rows:
        staged = StagedAwards(award_rows, unsold_rows)
        for done, lot in enumerate(lots):
            percent = _FIRST_PERCENT + _PERCENTS * done // len(lots)
            progress.step(f"Forming the contracts of lot {done + 1} of {len(lots)}", percent)
            awards, unsold = _allocate(lot, statement, shares[lot.code], winning, parties)
            award_rows.add(
                ((next(numbers), *(getattr(award, name) for name in _COLUMNS)) for award in awards),
                batch_size=1 + _QUANTITIES_PER_BATCH // (len(unsold) + 1),
            )
            if any(unsold):
                positions = lot.positions.only(*APPORTIONED_FIELDS).iterator()
                unsold_rows.add(unsold_parts(lot, zip(positions, unsold, strict=True)))
            for party, text in notice_texts.award_paragraphs(awards, statement):
                staged.paragraphs[party].append(text)
        yield staged


def _allocate(
    lot: Lot,
    statement: Statement,
    shares: Mapping[str, Fraction],
    bids: Mapping[str, CaseBid],
    parties: Mapping[str, Party],
) -> tuple[list[Award], Sequence[int]]:
    """The lot's awards, and what is unsold of each of its positions."""
    accounts = _by_account([bids[bid_id] for bid_id in sorted(shares)])
    pooled = pooled_shares(shares, accounts, rest=_UNSOLD)
    parts = allocate_compactly(lot.positions.values_list("quantity", flat=True), pooled)
    payments, awards = statement.result["lots"][lot.code]["payments"], []
    for first, bid_ids in accounts.items():
        award = _award(lot, parties[bids[first]["bidder"]], bids[first], pooled[first])
        award.bid_ids, award.quantities = bid_ids, parts[first]
        award.payment = money.total(payments.get(bid_id, "0") for bid_id in bid_ids)
        awards.append(award)
    return awards, parts[_UNSOLD]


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
