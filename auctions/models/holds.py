"""A held close, and what two managers decide about it."""

from django.db import models

from auctions.models.auctions import Auction
from auctions.models.parties import Party
from auctions.models.requests import ApprovalRequest


class Hold(models.Model):
    """One time that the book stayed sealed because bids may have been kept out."""

    class Outcome(models.TextChoices):
        REOPENED = "reopened", "Bidding was reopened"
        WENT_AHEAD = "went_ahead", "The clearing house went ahead"
        LAPSED = "lapsed", "The clock came back to before the close"

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="holds")
    closes_at = models.DateTimeField()
    held_at = models.DateTimeField()
    # Each cause's code, to the sentence that everyone was told.
    causes = models.JSONField()
    outcome = models.CharField(max_length=10, choices=Outcome, blank=True)
    ended_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["pk"]

    @property
    def reasons(self) -> list[str]:
        """In one order, since PostgreSQL does not keep the order of keys."""
        return [text for _, text in sorted(self.causes.items())]


class HoldProposal(ApprovalRequest):
    """One manager's way to end a hold, which takes effect when another approves it."""

    hold = models.ForeignKey(Hold, models.PROTECT, related_name="proposals")
    # The new close. Null to go ahead with the bids as they are.
    until = models.DateTimeField(null=True)
    reason = models.TextField()
    # Why the new close is later than the terms' postponement allows [5.9].
    overrun_reason = models.TextField(blank=True)
    # Firms that were kept out, although they are not on record.
    named = models.ManyToManyField(Party, related_name="+")
