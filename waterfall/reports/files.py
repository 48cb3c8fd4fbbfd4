"""The files that other systems take in: the trades, the winners' payments and the charges."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import groupby

from django.db.models import Q
from django.utils import timezone

from auctions.models import Lot, Party
from auctions.queries.lots import positions_by_lot
from auctions.rules.values import DEFAULTER, HOUSE
from auctions.wording import ACCOUNTS
from dmsite.sheets.writing import Table, Value
from waterfall.models import Award
from waterfall.reports.release import Release

MOST_TRADES_IN_A_LIST = 100_000
"""Above this a workbook has a grid for each lot, which stays far below Excel's 1,048,576 rows."""

_OF_ACCOUNT = (
    "run", "allocation", "trade_date", "lot", "member_id", "member", "bidder_id", "account", "customer",
    "margin_account",
)  # fmt: skip
_OF_POSITION = ("contract", "description", "currency")
TRADE_HEADINGS = (*_OF_ACCOUNT, *_OF_POSITION, "quantity")
_Position = tuple[str, str, str]


def awards_of(release: Release, party: Party | None) -> list[Award]:
    """All of them, or a firm's own with those that it clears for its direct customers."""
    awards = release.awards()
    return list(awards.filter(Q(bidder=party) | Q(booked_to=party)) if party else awards)


def reference(release: Release, award: Award) -> str:
    """From the winner's own first bid, so that it tells nothing of how many others won."""
    return f"{release.reference}-{award.bid_ids[0]}"


def trade_date(release: Release, lot: Lot) -> date:
    return lot.trade_date or timezone.localdate(release.auction.ended_at)


def positions_of(awards: list[Award]) -> dict[Lot, list[_Position]]:
    return positions_by_lot((award.lot for award in awards), *_OF_POSITION)


def _run(release: Release) -> str:
    return "DRILL" if release.auction.default.is_drill else "live"


class Trades:
    """The new contracts. There can be millions, so their rows are made as they are read."""

    def __init__(self, release: Release, party: Party | None = None) -> None:
        self.release, self.party = release, party
        self.awards = awards_of(release, party)
        self.positions = positions_of(self.awards)
        self.accounts = [self._account(award) for award in self.awards]

    def _account(self, award: Award) -> tuple[Value, ...]:
        return (
            _run(self.release),
            reference(self.release, award),
            trade_date(self.release, award.lot).isoformat(),
            award.lot.code,
            award.booked_to.code,
            award.booked_to.name,
            award.bidder.code,
            award.account,
            award.customer,
            award.margin_account,
        )

    def rows(self) -> Iterator[Sequence[Value]]:
        """Needs no database, so a response can stream it."""
        for award, account in zip(self.awards, self.accounts, strict=True):
            for position, quantity in zip(self.positions[award.lot], award.quantities, strict=True):
                if quantity:
                    yield (*account, *position, quantity)

    def sheets(self) -> list[Table]:
        payments = self.release.marked(allocations(self.release, self.party))
        if (
            sum(map(bool, (each for award in self.awards for each in award.quantities)))
            <= MOST_TRADES_IN_A_LIST
        ):
            return [Table("Trades", TRADE_HEADINGS, list(self.rows())), payments]
        by_lot = groupby(self.awards, key=lambda award: award.lot)
        return [*(self._grid(lot, list(awards)) for lot, awards in by_lot), payments]

    def _grid(self, lot: Lot, awards: list[Award]) -> Table:
        """A row for each position, and a column for each allocation."""
        run, quantities = _run(self.release), zip(*(award.quantities for award in awards), strict=True)
        rows = [
            (run, *position, *each) for position, each in zip(self.positions[lot], quantities, strict=True)
        ]
        headings = ["run", *_OF_POSITION, *(reference(self.release, award) for award in awards)]
        return Table(f"Trades, lot {lot.code}", headings, rows)


def allocations(release: Release, party: Party | None = None) -> Table:
    """What each winning account takes and pays."""
    awards, lots = release.awards().defer("quantities"), release.statement.result["lots"]
    rows: list[list[Value]] = [
        [
            reference(release, award),
            award.lot.code,
            award.booked_to.code,
            award.booked_to.name,
            award.bidder.name,
            ACCOUNTS[award.account],
            award.customer,
            award.margin_account,
            ", ".join(award.bid_ids),
            award.share,
            award.lot.currency,
            Decimal(lots[award.lot.code]["price"]),
            release.amount(award.payment, award.lot.currency),
        ]
        for award in awards
        if party is None or party.pk in (award.bidder_id, award.booked_to_id)
    ]
    headings = [
        "Allocation",
        "Lot",
        "Member's id",
        "Member",
        "Bidder",
        "Account",
        "Customer",
        "Margin account",
    ]
    headings += ["Bids", "Share (%)", "Currency", "Clearing price (for 100%)", "Winner pays"]
    return Table("Allocations", headings, rows)


def charges(release: Release) -> Table:
    """What the treasury must move for this statement. Over all its statements, `amount` adds up to the charges."""
    statement, earlier = release.statement, release.earlier
    rows: list[list[Value]] = [
        [_run(release), f"{release.reference}-S{release.row.version}", payer, release.name_of(payer)]
        + [_kind(release, payer), resource, "charge" if Decimal(amount) > 0 else "return"]
        + [statement.result["currency"], Decimal(amount)]
        + [release.amount(each.charge(payer, resource) if each else "0") for each in (earlier, statement)]
        for payer, change in release.differences.items()
        for resource, amount in change["resources"].items()
    ]
    headings = ["run", "statement", "payer_id", "payer", "kind", "resource", "action", "currency", "amount"]
    return Table("Charges", [*headings, "charged_before", "charged_in_all"], rows)


def _kind(release: Release, payer: str) -> str:
    if payer in (HOUSE, DEFAULTER):
        return payer
    return "member" if release.parties[payer].is_member else "direct customer"
