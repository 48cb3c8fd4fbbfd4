"""A web process's side of `intake_status`: which requests are bids, whose they are, and its reports."""

import os
import re
import socket
import time
from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import pairwise
from uuid import UUID, uuid4

from django.db import connection, transaction

from auctions.models import IntakeIncident, MissedSubmission, WebProcess
from auctions.permissions import parties_of
from dmsite.db import clock
from dmsite.gateway.gaps import Gaps
from dmsite.gateway.intake import Unanswered
from dmsite.gateway.requests import Credential
from dmsite.models import AuditEntry
from dmsite.records import log_losses
from members.auth.queries import find_holder, sender_name
from members.models import Role

_ADDRESSES = {
    "PUT": re.compile(r"/api/v1/auctions/([0-9]{1,18})/submission"),
    "POST": re.compile(r"/auctions/([0-9]{1,18})/bid/"),
}
_SUBMIT_BUTTON = (b"step=submit", b'name="step"\r\n\r\nsubmit')
_SHORTEST_GAP = timedelta(seconds=2)
_ENTRIES_READ = 5_000
_VANISHED_AFTER_SECONDS = 15
_LARGEST_STEP = timedelta(seconds=1)
_LARGEST_DIFFERENCE = timedelta(seconds=2)

Kind = IntakeIncident.Kind


class BidIntake:
    def __init__(self) -> None:
        self._id = uuid4()
        self._started = time.monotonic()
        self.gaps = Gaps()
        self._last_reading: clock.Reading | None = None
        self._unsaved: list[tuple[Kind, datetime, datetime]] = []
        # Each other process's last report, and since when this one has seen it unchanged.
        self._others: dict[UUID, tuple[datetime, float]] = {}

    def takes_bids(self, method: str, path: str) -> bool:
        return method in _ADDRESSES and bool(_ADDRESSES[method].fullmatch(path))

    def is_submission(self, method: str, body: bytes) -> bool:
        return method == "PUT" or any(button in body for button in _SUBMIT_BUTTON)

    def identify(self, credential: Credential) -> str:
        holder = find_holder(credential)
        return sender_name(holder) if holder else ""

    def report(self, answered_to: float, unanswered: Sequence[Unanswered], *, is_last: bool) -> None:
        self._check_clocks()
        # Before the progress, so that no book opens until every web host has compared the log with what it saw.
        log_losses.look_for_loss()
        missed = [row for each in unanswered for row in _missed(each)]
        # Together, so that the close never sees the progress without the trouble.
        with transaction.atomic():
            self._save_progress(answered_to, is_last)
            MissedSubmission.objects.bulk_create(missed)
            for incident in self._unsaved:
                self._save_incident(*incident)
            # After the write, which is what waits if the database is frozen or locked.
            gaps = self.gaps.note_working()
            for began, ended in gaps:
                for part in _without_writes(clock.moment_of(began), clock.moment_of(ended)):
                    self._save_incident(Kind.GAP, *part)
                    self._others.clear()
        self._unsaved.clear()
        self.gaps.forget(len(gaps))
        self._look_for_vanished()

    def _check_clocks(self) -> None:
        if self._last_reading is None:
            # Each reading narrows the estimate, and the first is the slowest.
            for _ in range(4):
                clock.synchronize()
        reading, last = clock.synchronize(), self._last_reading
        if last and abs(reading.step) > _LARGEST_STEP:
            self._unsaved.append((Kind.CLOCK, min(last.at, reading.at), max(last.at, reading.at)))
        if abs(reading.ahead_of_host) > _LARGEST_DIFFERENCE:
            # It lasts until the next reading at least, and that one extends it.
            self._unsaved.append((Kind.CLOCK, reading.at - _LARGEST_STEP, reading.at + _LARGEST_DIFFERENCE))
        self._last_reading = reading

    def _save_progress(self, answered_to: float, is_last: bool) -> None:
        progress = {
            "reported_at": clock.moment_of(time.monotonic()),
            "answered_to": clock.moment_of(answered_to),
            "has_ended": is_last,
        }
        if not WebProcess.objects.filter(pk=self._id).update(**progress):
            name, started_at = f"{socket.gethostname()}:{os.getpid()}", clock.moment_of(self._started)
            WebProcess.objects.create(id=self._id, name=name, started_at=started_at, **progress)

    def _save_incident(self, kind: Kind, began_at: datetime, ended_at: datetime) -> None:
        own = IntakeIncident.objects.filter(process=self._id, kind=kind)
        if not own.filter(began_at__lte=began_at, ended_at__range=(began_at, ended_at)).update(
            ended_at=ended_at
        ):
            own.create(process_id=self._id, kind=kind, began_at=began_at, ended_at=ended_at)

    def _look_for_vanished(self) -> None:
        """Only time in which this process could report counts against another."""
        now, seen = time.monotonic(), self._others
        others = WebProcess.objects.filter(has_ended=False).exclude(pk=self._id)
        self._others = {
            other: seen[other] if other in seen and seen[other][0] == at else (at, now)
            for other, at in others.values_list("pk", "reported_at")
        }
        for other, (at, since) in self._others.items():
            if now - since > _VANISHED_AFTER_SECONDS:
                with transaction.atomic():
                    if others.filter(pk=other, reported_at=at).update(has_ended=True):
                        until = at + timedelta(seconds=_VANISHED_AFTER_SECONDS)
                        IntakeIncident.objects.create(
                            process_id=other, kind=Kind.VANISHED, began_at=at, ended_at=until
                        )


def _without_writes(began_at: datetime, ended_at: datetime) -> list[tuple[datetime, datetime]]:
    """SQLite's writers take turns in no order, so one can wait for seconds while others store bids. That is no gap."""
    if connection.vendor != "sqlite":
        return [(began_at, ended_at)]
    latest = AuditEntry.objects.order_by("-number").values_list("at", flat=True)[:_ENTRIES_READ]
    written = sorted(at for at in latest if began_at < at < ended_at)
    return [part for part in pairwise([began_at, *written, ended_at]) if part[1] - part[0] >= _SHORTEST_GAP]


def _missed(unanswered: Unanswered) -> list[MissedSubmission]:
    holder = find_holder(unanswered.credential)
    if holder is None or holder.role != Role.TRADER:
        return []
    (auction_id,) = (found[1] for each in _ADDRESSES.values() if (found := each.fullmatch(unanswered.path)))
    return [
        MissedSubmission(
            party=party, arrived_at=unanswered.arrival.at, cause=MissedSubmission.Cause.UNANSWERED
        )
        for party in parties_of(holder).filter(auction=int(auction_id))
    ]
