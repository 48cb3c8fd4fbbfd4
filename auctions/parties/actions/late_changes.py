"""Publishing a change to a lot while bidding is open."""

from collections.abc import Iterable, Sequence
from datetime import datetime

from auctions.book import decrypt_bids, is_stale
from auctions.closing.timetable import move_close
from auctions.models import Auction, Lot, Party, Waiver
from auctions.notices.kinds import NoticeKind
from auctions.parties.actions.requirements import short_lots
from auctions.parties.actions.waivers import waive_requirements
from auctions.parties.least_time import earliest_fair_close, is_too_late
from auctions.preconditions import latest_close
from auctions.setup.actions.specifications import publish_changes
from members.models import User


def publish_with_time_to_bid(
    lot: Lot, now: datetime, *, by: User, kind: NoticeKind, reason: str, changes: Sequence[str]
) -> None:
    """A late change moves the close to give firms the least time, or as much of it as the terms allow."""
    auction = lot.auction
    until = min(earliest_fair_close(now), latest_close(auction))
    if is_too_late(auction, now) and until > auction.window[1]:
        move_close(auction, until, by=by, now=now, reason=reason, kind=kind, other_changes=changes)
    else:
        publish_changes(auction, now, kind=kind, reason=reason, other_changes=changes)
    if is_too_late(auction, now):
        waive_for_earlier_bids(auction, auction.parties.select_related("submission"), [lot])


def waive_for_earlier_bids(auction: Auction, parties: Iterable[Party], lots: Sequence[Lot]) -> None:
    """Bids that met a requirement before the lot's contracts changed still count as having met it."""
    met = {}
    for party in parties:
        changed = {lot.code for lot in lots if is_stale(party.submission, lot) and party.requirement(lot)}
        if changed:
            met[party] = changed.difference(short_lots(party, decrypt_bids(party.submission, auction)))
    waive_requirements(auction, met, Waiver.BIDS_SET_ASIDE)
