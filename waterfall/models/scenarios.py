from django.db import models

from auctions.models import Auction
from auctions.models.bidding import EncryptedModel
from members.models import User


class Scenario(EncryptedModel):
    """A what-if that a manager has saved, as {"name", "choices"}. It binds nothing and holds no figure."""

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="scenarios")
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField()

    class Meta:
        ordering = ["at"]
