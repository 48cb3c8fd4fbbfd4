from django.db import models

from auctions.models import Auction, Party
from auctions.models.bidding import EncryptedModel
from members.models import User


class Script(EncryptedModel):
    """What a drill's stand-in managers do after the close, as {"withdrawn", "choices", "rulings"}."""

    auction = models.OneToOneField(Auction, models.PROTECT, related_name="script")
    proposer = models.ForeignKey(User, models.PROTECT, related_name="+")
    # Without one, a real manager releases the proposal.
    releaser = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    done_at = models.DateTimeField(null=True)


class Robot(models.Model):
    """Bids in a drill for a party that nobody plays."""

    class Strategy(models.TextChoices):
        KEEN = "keen"
        CAUTIOUS = "cautious"
        MISTAKEN = "mistaken"
        ABSENT = "absent"

    party = models.OneToOneField(Party, models.CASCADE, related_name="robot")
    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    habit = models.CharField(max_length=10, choices=Strategy)
    seed = models.PositiveIntegerField()
    # When it next moves, as a percentage of the time for bidding. None once it has finished.
    moves_at = models.PositiveSmallIntegerField(null=True, db_index=True)

    class Meta:
        ordering = ["pk"]
