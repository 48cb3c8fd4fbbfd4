"""Keeps each party's requirements, and the met-or-not flags that the monitor reads, up to date."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from decimal import Decimal

from auctions.book import BidBook
from auctions.case import build_case
from auctions.models import Auction, AuctionState, Party, Waiver
from auctions.notices import texts
from auctions.notices.actions import notify_each
from auctions.parties.actions.waivers import waive_requirements
from auctions.parties.least_time import is_too_late
from auctions.rules import draft_requirements, meets_requirement
from auctions.rules.case_format import BidData, CaseBid
from auctions.setup.queries.checklist import excess_requirement_errors
from dmsite import money
from dmsite.db import clock
from dmsite.errors import raise_if_errors


def recalculate_requirements(auction: Auction, *, also_notify: Iterable[Party] = ()) -> None:
    """Work every requirement out again, and notify those whose figures changed [2.4]."""
    if auction.state == AuctionState.DRAFT:
        return
    case = build_case(auction)
    by_lot = draft_requirements(case)
    raise_if_errors(excess_requirement_errors(case, by_lot))
    lots = list(auction.lots.all())
    parties = list(auction.parties.filter(is_admitted=True).select_related("submission"))
    live = {lot.code for lot in lots if not lot.withdrawn_at}
    book, before = (
        BidBook(auction, lots, parties),
        [(party.requirements, party.short_on) for party in parties],
    )
    to_notify = set(also_notify)
    for party in parties:
        figures = {
            code: money.format_plain(sizes[party.code])
            for code, sizes in by_lot.items()
            if party.code in sizes
        }
        # A withdrawn lot has its own notice.
        if figures != {code: size for code, size in party.requirements.items() if code in live}:
            to_notify.add(party)
        party.requirements = figures
    flag_shortfalls(auction, parties, {party.pk: book.of(party) for party in parties})
    changed = [p for p, was in zip(parties, before, strict=True) if was != (p.requirements, p.short_on)]
    Party.objects.bulk_update(changed, ["requirements", "short_on"], batch_size=100)
    messages = {party: texts.requirement(party, lots) for party in parties if party in to_notify}
    notify_each(auction, messages)
    # Firms' own submissions do not come through here, so a new shortfall is the clearing house's doing.
    if is_too_late(auction, clock.now()):
        newly_short = {
            party: set(party.short_on).difference(was_short)
            for party, (_, was_short) in zip(parties, before, strict=True)
        }
        waive_requirements(auction, newly_short, Waiver.BIDS_SET_ASIDE)


def flag_shortfalls(auction: Auction, parties: Sequence[Party], bids: dict[int, list[CaseBid]]) -> None:
    """Set `short_on` from each party's bids, by its primary key, without saving."""
    counted = {party.pk: list(bids[party.pk]) for party in parties}
    if auction.rulebook.customer_bids_count_for_member:
        for party in parties:
            if party.member_id:
                counted[party.member_id] += bids[party.pk]
    for party in parties:
        party.short_on = short_lots(party, counted[party.pk])


def short_lots(party: Party, bids: Iterable[BidData]) -> list[str]:
    by_lot = defaultdict(list)
    for bid in bids:
        if bid.get("ruling") != "invalidated":
            by_lot[bid["lot"]].append(bid)
    return sorted(
        code
        for code, size in party.requirements.items()
        if not meets_requirement(Decimal(size), by_lot[code])
    )
