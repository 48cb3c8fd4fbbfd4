"""What the web processes record about taking bids, so that the close can wait for them."""

import uuid

from django.db import models

from auctions.models.parties import Party


class WebProcess(models.Model):
    """One run of one web process. Times are on the database's clock."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    # Its host and process id.
    name = models.CharField(max_length=300)
    started_at = models.DateTimeField()
    reported_at = models.DateTimeField(db_index=True)
    # Every submission that reached it before this moment has been stored, refused or recorded as missed.
    answered_to = models.DateTimeField()
    # It stopped in good order, or was found to have vanished. Nobody waits for it.
    has_ended = models.BooleanField(default=False)


class IntakeIncident(models.Model):
    """A time in which bids may have been lost, kept out or wrongly timed."""

    class Kind(models.TextChoices):
        GAP = "gap", "Bids could not be taken"
        VANISHED = "vanished", "A web process vanished"
        CLOCK = "clock", "The clocks disagreed"

    kind = models.CharField(max_length=10, choices=Kind)
    process = models.ForeignKey(WebProcess, models.PROTECT, related_name="incidents")
    began_at = models.DateTimeField()
    ended_at = models.DateTimeField(db_index=True)


class MissedSubmission(models.Model):
    """A firm's submission that was not stored, for a reason that may be the clearing house's."""

    class Cause(models.TextChoices):
        UNANSWERED = "unanswered", "The clearing house could not take it"
        LATE = "late", "It was refused as late"

    party = models.ForeignKey(Party, models.CASCADE, related_name="missed_submissions")
    arrived_at = models.DateTimeField()
    cause = models.CharField(max_length=10, choices=Cause)

    class Meta:
        ordering = ["arrived_at"]
