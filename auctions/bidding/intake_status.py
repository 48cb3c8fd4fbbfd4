"""Whether every submission that arrived before a close has been answered, and whether any may have been kept out."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from auctions.models import Auction, IntakeIncident, MissedSubmission, Party, WebProcess

WATCHED = timedelta(minutes=5)
"""Trouble matters this long before a close."""
LONGEST_GAP = timedelta(seconds=5)
"""Of all the gaps together."""
GIVEN_UP_AFTER = timedelta(seconds=90)
"""Longer than a process waits for the database. Another web process notices a vanished one much sooner."""
_CATCHING_UP = timedelta(seconds=2)
"""A process that has stood still takes a moment to read what was sent to it meanwhile."""

Kind = IntakeIncident.Kind


@dataclass(frozen=True, slots=True)
class Incident:
    kind: Kind
    began_at: datetime
    ended_at: datetime

    @property
    def length(self) -> timedelta:
        return self.ended_at - self.began_at


@dataclass(frozen=True, slots=True)
class KeptOut:
    """A firm's last attempt that failed through an incident, with nothing stored since."""

    party: Party
    arrived_at: datetime
    cause: MissedSubmission.Cause


@dataclass(frozen=True, slots=True)
class IntakeStatus:
    is_drained: bool
    """Every web process has passed the close, or has been given up on. Until then, the rest may grow."""
    incidents: tuple[Incident, ...]
    """The reasons to hold the close, in order of time."""
    kept_out: tuple[KeptOut, ...]
    stuck_since: datetime | None = None
    """The arrival of a submission that a live process still holds, long after the close. That holds the close too."""


def intake_status(auction: Auction, now: datetime, *, since: datetime | None = None) -> IntakeStatus:
    """`since` leaves out trouble that had ended by then, such as before bidding was reopened."""
    opens_at, closes_at = auction.window
    start = max(closes_at - WATCHED, opens_at, since or opens_at)
    processes = list(
        WebProcess.objects.filter(reported_at__gte=auction.announced_at or opens_at).order_by("started_at")
    )
    behind = [each for each in processes if not each.has_ended and each.answered_to < closes_at]
    silent = [each for each in behind if now - max(each.reported_at, closes_at) > GIVEN_UP_AFTER]
    stuck = [each for each in behind if min(each.reported_at, now) - closes_at > GIVEN_UP_AFTER]
    recorded = IntakeIncident.objects.filter(ended_at__gt=start, began_at__lte=closes_at)
    found = [Incident(Kind(each.kind), each.began_at, each.ended_at) for each in recorded]
    found += [Incident(Kind.VANISHED, each.reported_at, each.reported_at + GIVEN_UP_AFTER) for each in silent]
    found += _times_with_no_process(processes, silent, max(now, closes_at))
    incidents = _merged(each for each in found if each.ended_at > start and each.began_at <= closes_at)
    lost = sum((each.length for each in incidents if each.kind == Kind.GAP), timedelta(0))
    if lost <= LONGEST_GAP:
        incidents = [each for each in incidents if each.kind != Kind.GAP]
    kept_out = _kept_out(auction, start, incidents)
    if kept_out and not incidents:
        # The server was too full to take them, though the database answered.
        times = [each.arrived_at for each in kept_out]
        incidents = [Incident(Kind.GAP, min(times), max(times))]
    stuck_since = min((each.answered_to for each in stuck), default=None)
    return IntakeStatus({*behind} == {*silent, *stuck}, tuple(incidents), tuple(kept_out), stuck_since)


def _times_with_no_process(
    processes: Sequence[WebProcess], silent: Sequence[WebProcess], now: datetime
) -> Iterable[Incident]:
    """From the first on record. A site that another server runs through `dmsite.wsgi` has none."""
    served_to = None
    for process in processes:
        if served_to and process.started_at > served_to:
            yield Incident(Kind.GAP, served_to, process.started_at)
        # If every process dies, none is left to record that they have ended.
        is_gone = process.has_ended or process in silent
        served_to = max(served_to or process.started_at, process.reported_at if is_gone else now)
    if served_to and served_to < now:
        yield Incident(Kind.GAP, served_to, now)


def _merged(incidents: Iterable[Incident]) -> list[Incident]:
    """Every process records the same outage."""
    merged: list[Incident] = []
    for each in sorted(incidents, key=lambda each: (each.kind, each.began_at)):
        if merged and merged[-1].kind == each.kind and each.began_at <= merged[-1].ended_at:
            last = merged.pop()
            each = Incident(each.kind, last.began_at, max(last.ended_at, each.ended_at))
        merged.append(each)
    return sorted(merged, key=lambda each: each.began_at)


def _kept_out(auction: Auction, start: datetime, incidents: Sequence[Incident]) -> list[KeptOut]:
    missed = MissedSubmission.objects.filter(party__auction=auction, arrived_at__gte=start)
    last = {}
    for each in missed.select_related("party__submission").defer("party__submission__sealed"):
        in_force = each.party.submission
        if in_force and in_force.received_at >= each.arrived_at:
            continue
        is_punctual = each.arrived_at < auction.window[1]
        if (is_punctual and each.cause == each.Cause.UNANSWERED) or any(
            incident.began_at <= each.arrived_at <= incident.ended_at + _CATCHING_UP for incident in incidents
        ):
            last[each.party.code] = KeptOut(each.party, each.arrived_at, each.Cause(each.cause))
    return [last[code] for code in sorted(last)]
