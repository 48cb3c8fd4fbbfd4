from django.db import models

from auctions.models.auctions import Auction


class Document(models.Model):
    """A file as it was issued, encrypted with its auction's key."""

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="documents")
    key = models.CharField(max_length=80)
    sealed = models.BinaryField()
    rendered_at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["auction", "key"], name="one_rendering")]
