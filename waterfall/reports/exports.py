"""Exports for other systems: the winners' payments and the charges."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from django.db.models import Q
from django.utils import timezone

from auctions.labels import ACCOUNT_LABELS
from auctions.models import Lot, Party
from auctions.rules.values import DEFAULTER, HOUSE
from dmsite import money
from dmsite.sheets.writing import CellValue, Table
from waterfall.models import Award
from waterfall.reports.release_data import ReleaseData
from waterfall.results.queries.contracts import load_compact_awards


def awards_of(release: ReleaseData, party: Party | None) -> list[Award]:
    """All of them, or a firm's own with those that it clears for its direct customers."""
    awards = release.awards()
    return load_compact_awards(awards.filter(Q(bidder=party) | Q(booked_to=party)) if party else awards)


def allocation_reference(release: ReleaseData, award: Award) -> str:
    """From the winner's own first bid, so that it tells nothing of how many others won."""
    return f"{release.reference}-{award.bid_ids[0]}"


def trade_date(release: ReleaseData, lot: Lot) -> date:
    auction = release.auction
    # An earlier release of the product accepted a date before the close.
    if lot.trade_date and lot.trade_date >= timezone.localdate(auction.window[1]):
        return lot.trade_date
    return timezone.localdate(auction.ended_at)


def clearing_price(release: ReleaseData, lot: Lot) -> Decimal:
    return release.statement.clearing_price(lot.code)


def run_label(release: ReleaseData) -> str:
    return "DRILL" if release.auction.default.is_drill else "live"


def allocations_table(release: ReleaseData, party: Party | None = None) -> Table:
    """What each winning account takes and pays."""
    awards = release.awards().defer("quantities")
    rows: list[list[CellValue]] = [
        [
            allocation_reference(release, award),
            award.lot.code,
            award.booked_to.code,
            award.booked_to.name,
            award.bidder.name,
            ACCOUNT_LABELS[award.account],
            award.customer,
            award.margin_account,
            ", ".join(award.bid_ids),
            award.share,
            award.lot.currency,
            clearing_price(release, award.lot),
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


def charges_table(release: ReleaseData) -> Table:
    """What the treasury must move for this statement. Across statements, `amount` sums to the charges."""
    rows: list[list[CellValue]] = [
        [
            run_label(release),
            f"{release.reference}-S{release.row.version}",
            payer,
            release.name_of(payer),
            _kind(payer, resource),
            resource,
            "charge" if amount > 0 else "return",
            release.auction.default.currency,
            *map(release.amount, (amount, money.difference(in_all, amount), in_all)),
        ]
        for payer, resource, amount, in_all in _changes(release)
    ]
    headings = ["run", "statement", "payer_id", "payer", "kind", "resource", "action", "currency", "amount"]
    return Table("Charges", [*headings, "charged_before", "charged_in_all"], rows)


def _changes(release: ReleaseData) -> Iterator[tuple[str, str, Decimal, Decimal]]:
    """With each resource's total in the default. A release from before the ledger keeps its auction's total."""
    effect = release.effect
    if effect and not effect.is_as_released:
        for resource, amount in effect.changes.items():
            yield *resource, amount, effect.charges.get(resource, Decimal(0))
        return
    for payer, change in release.differences.items():
        for name, difference in change["resources"].items():
            yield payer, name, Decimal(difference), Decimal(release.statement.charge(payer, name))


def _kind(payer: str, resource: str) -> str:
    if payer in (HOUSE, DEFAULTER):
        return payer
    return "direct customer" if resource == "deposit" else "member"
