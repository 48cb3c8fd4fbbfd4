"""The first clearing of a closed auction, with nobody at a keyboard."""

from django.db import transaction

from auctions.actions import notices
from auctions.actions.locks import lock_default, lock_with_clock
from auctions.models import Auction, State
from dmsite import audit, canonical, clock
from members.models import Role
from waterfall.models import Clearing
from waterfall.queries.cases import current_case
from waterfall.rules import replay


@transaction.atomic
def clear_lots(auction: Auction) -> None:
    """Clear every lot as it stands at the close, and call the managers to the desk [5.3]."""
    lock_default(auction.default)
    now = lock_with_clock(auction)
    if auction.state != State.CLOSED or Clearing.objects.filter(auction=auction).exists():
        return
    case = current_case(auction)
    outcomes = {code: lot["outcome"] for code, lot in replay(case)["lots"].items()}
    clearing = Clearing.objects.create(auction=auction, case_digest=canonical.digest(case), at=now)
    audit.record("book.opened", auction, by=audit.SYSTEM)
    audit.record("lots.cleared", auction, by=audit.SYSTEM, case=clearing.case_digest, outcomes=outcomes)
    due = clock.written(auction.window[1] + auction.rulebook.notify_winners_within)
    lines = "\n".join(f"Lot {code}: {outcome}" for code, outcome in outcomes.items())
    body = f"Before any decision of the house:\n\n{lines}\n\nWinners should hear by {due}."
    notices.tell_house(auction, Role.MANAGER, "cleared", "The lots are cleared and await your decision", body)
