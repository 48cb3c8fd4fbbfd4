"""Why a close is held. To add a cause, write a function like `_intake_incidents` and list it in `FINDERS`."""

from collections.abc import Callable, Sequence
from datetime import timedelta

from auctions.bidding.intake_status import Incident, IntakeStatus
from auctions.models import Auction, Hold, IntakeIncident
from dmsite.db import clock
from dmsite.records import log_losses

Causes = dict[str, str]
"""A cause's code, to a sentence. Every participant reads it, so it names no firm."""

LOST_RECORDS = "lost_records"
"""How the code of each loss begins."""
_TIMES_LISTED = 5


def _intake_incidents(_auction: Auction, intake: IntakeStatus) -> Causes:
    kinds = {incident.kind for incident in intake.incidents}
    return {
        kind.value: _describe(kind, [each for each in intake.incidents if each.kind == kind])
        for kind in kinds
    }


def _stuck_process(_auction: Auction, intake: IntakeStatus) -> Causes:
    if intake.stuck_since is None:
        return {}
    since = clock.format_time(intake.stuck_since, seconds=True)
    return {
        "stuck": f"A web process did not finish with the bids that reached it from {since}, so some may be missing."
    }


def _lost_records(auction: Auction, _intake: IntakeStatus) -> Causes:
    """A bid may have been lost at any time since the announcement. Reopening let every firm send it again."""
    log_losses.look_for_loss()
    reopened = auction.holds.filter(outcome=Hold.Outcome.REOPENED).last()
    since = (reopened.ended_at if reopened else None) or auction.announced_at or auction.window[0]
    return {
        f"{LOST_RECORDS}_{loss.number}": (
            f"At {clock.format_time(loss.noticed_at, seconds=True)} the clearing house found that its database "
            "had lost its latest records, so a bid may be missing although it has a receipt."
        )
        for loss in log_losses.losses_since(since)
    }


FINDERS: list[Callable[[Auction, IntakeStatus], Causes]] = [_intake_incidents, _stuck_process, _lost_records]


def find_causes(auction: Auction, intake: IntakeStatus) -> Causes:
    return {code: text for find in FINDERS for code, text in find(auction, intake).items()}


def _describe(kind: IntakeIncident.Kind, incidents: Sequence[Incident]) -> str:
    shown = incidents[-_TIMES_LISTED:]
    earlier = ", and earlier too" if len(incidents) > len(shown) else ""
    starts = ", and at ".join(clock.format_time(each.began_at, seconds=True) for each in shown) + earlier
    match kind:
        case IntakeIncident.Kind.GAP:
            return f"Bids could not be taken {', and '.join(map(_span, shown))}{earlier}."
        case IntakeIncident.Kind.VANISHED:
            return f"A web process stopped without warning at {starts}, so bids that it held may be lost."
        case IntakeIncident.Kind.CLOCK:
            return f"The clearing house's clocks disagreed at {starts}, so bids may have been wrongly timed."


def _span(gap: Incident) -> str:
    seconds = max(1, round(gap.length / timedelta(seconds=1)))
    length = "a second" if seconds == 1 else f"{seconds:,} seconds"
    return f"for {length} from {clock.format_time(gap.began_at, seconds=True)}"
