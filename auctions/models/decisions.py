from django.db import models

from auctions.models.auctions import Auction
from members.models import User


class Decision(models.Model):
    """A ruling of the clearing house that bears on the result. One that is undone stays on record."""

    class Kind(models.TextChoices):
        FILL = "fill", "Fill the lot in part"
        FAIL = "fail", "Fail the lot"
        OUTSIDE_LIMITS = "outside_limits", "Accept a price outside the limits"
        EXCLUDE = "excluded", "Exclude the bid"
        INVALIDATE = "invalidated", "Invalidate the bid"
        INVALIDATE_UNSEEN = "unseen", "Invalidate bids unseen"
        BREACH = "breach", "Find the member in breach"

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="decisions")
    kind = models.CharField(max_length=20, choices=Kind)
    # The id in the case of a lot, a bid or a party.
    target = models.TextField()
    # The fill; or the customer whose bids are invalidated unseen.
    value = models.TextField(blank=True)
    reason = models.TextField()
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField()
    undone_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["pk"]
