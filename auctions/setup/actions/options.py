"""Choosing how the terms are read in one auction, until it opens [2.6]."""

from collections.abc import Collection

from django.db import transaction

from auctions import preconditions
from auctions.committee.actions import require_consulted
from auctions.locks import lock_as_manager
from auctions.models import Auction
from auctions.rules import CommitteeTopic
from auctions.setup.actions.lots import publish_correction
from dmsite.errors import require
from dmsite.records import audit
from members.models import User


@transaction.atomic
def choose_options(
    auction: Auction, *, by: User, options: Collection[str], reason: str = "", not_practicable: str = ""
) -> None:
    """These options replace the auction's. After the announcement, every participant is told."""
    now = lock_as_manager(auction, preconditions.correct, by=by)
    rulebook = auction.rulebook
    for name in options:
        require(name in rulebook.offered_options, f'{rulebook.name} does not have the option "{name}".')
    if set(options) == rulebook.options:
        return
    if auction.announced_at:
        require_consulted(
            auction, [CommitteeTopic.CHANGED_TERMS], by=by, now=now, not_practicable=not_practicable
        )
    auction.options = sorted(map(str, set(options)))
    auction.save(update_fields=["options"])
    audit.record("options.chosen", auction, by=by, options=auction.options, reason=reason)
    publish_correction(auction, now, reason)
