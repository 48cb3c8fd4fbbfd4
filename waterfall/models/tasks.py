import uuid

from django.db import models
from django.db.models import Q
from django.urls import reverse

from auctions.models import Auction
from members.models import User
from waterfall import recent
from waterfall.models.compressed import CompressedModel


class Task(models.Model):
    """Work on a large auction that a request has left to the scheduler."""

    class Kind(models.TextChoices):
        CLEARING = "clearing", "Clearing the lots"
        FIGURES = "figures", "Working out the figures"
        PROPOSAL = "proposal", "Proposing the result"
        RELEASE = "release", "Releasing the result"
        DOCUMENT = "document", "Making the file"

    class Stage(models.TextChoices):
        WORKING = "working"
        DONE = "done"
        FAILED = "failed"

    ticket = models.UUIDField(default=uuid.uuid4, unique=True)
    auction = models.ForeignKey(Auction, models.PROTECT, related_name="tasks")
    kind = models.CharField(max_length=10, choices=Kind)
    # The same for the same work, so that asking twice starts it once.
    key = models.CharField(max_length=100)
    # The arguments are encrypted, because a bid's id names its bidder.
    sealed = models.BinaryField()
    # Only a proposal or a release is done in someone's name.
    by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    asked_at = models.DateTimeField()
    stage = models.CharField(max_length=10, choices=Stage, default=Stage.WORKING, db_index=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    step = models.TextField(blank=True)
    percent = models.PositiveSmallIntegerField(default=0)
    # Why it failed.
    error = models.TextField(blank=True)
    # The page of what it made.
    link = models.TextField(blank=True)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["auction", "kind", "key"], condition=Q(stage="working"), name="one_working_task"
            )
        ]

    def get_absolute_url(self) -> str:
        return reverse("task", args=[self.auction_id, self.ticket])

    @property
    def is_working(self) -> bool:
        return self.stage == self.Stage.WORKING

    @property
    def label(self) -> str:
        return f"task:{self.ticket}"


class StoredFigures(CompressedModel):
    """Something that the rules gave for a large case, kept for its pages. It can always be worked out again."""

    recent_content = recent.figures

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="stored_figures")
    # A digest of all that it was worked out from.
    key = models.CharField(max_length=64)
    at = models.DateTimeField(db_index=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["auction", "key"], name="one_set_of_figures")]
