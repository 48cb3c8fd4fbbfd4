"""Lots, and the published versions of their specifications."""

from decimal import Decimal

from django.db import models

from auctions.models.auctions import Auction
from dmsite.db.fields import ExactField


class Lot(models.Model):
    """List each new field in `auctions.lot_fields`, which says where it is copied and published."""

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="lots")
    # The lot's id in bids, cases and the API.
    code = models.TextField()
    name = models.TextField(blank=True)
    follows = models.ForeignKey("self", models.PROTECT, null=True, related_name="followers")
    currency = models.CharField(max_length=3)
    fx = ExactField(null=True)
    # In the default's currency.
    margin = ExactField(null=True)
    discloses_margin = models.BooleanField(default=False)
    # The clearing house's latest value of the lot, as a price for 100%. Bidders never see it.
    mark = ExactField(null=True)
    # A digest of what the lot held when its margin was confirmed, and the exchange rates given then.
    valued_contents = models.CharField(max_length=64, blank=True)
    rates = models.JSONField(default=dict)
    # A digest of the rows that look the same to a bidder, as they were when a manager looked at them.
    reviewed_lookalikes = models.CharField(max_length=64, blank=True, default="")
    # In a lot of several accounts: each one's weight, and a digest of what the lot held when they were confirmed.
    weights = models.JSONField(default=dict)
    weighed_contents = models.CharField(max_length=64, blank=True, default="")
    # The same number on all the slices of one lot.
    slice_of = models.BigIntegerField(null=True)
    group = models.TextField(blank=True)
    coverage = ExactField(default=Decimal(100))
    min_size = ExactField(null=True)
    max_bids = models.PositiveBigIntegerField(null=True)
    juniorization = models.BooleanField(default=True)
    criteria = models.TextField(blank=True)
    modifications = models.TextField(blank=True)
    trade_date = models.DateField(null=True)
    sealed_limits = models.BinaryField(null=True)
    # Bids made before this version of the specifications were for other contracts.
    changed_in_version = models.PositiveIntegerField(default=0)
    withdrawn_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["auction", "code"], name="lot_code")]

    def __str__(self) -> str:
        return f"Lot {self.code}: {self.name}" if self.name else f"Lot {self.code}"

    def limits(self) -> dict[str, str]:
        """The secret `reserve_price` and `maximum_price`, where they are set."""
        return (
            self.auction.cipher.decrypt(self.sealed_limits, f"limits:{self.pk}") if self.sealed_limits else {}
        )

    def encrypt_limits(self, **prices: Decimal | None) -> None:
        given = {name: price for name, price in prices.items() if price is not None}
        self.sealed_limits = self.auction.cipher.encrypt(given, f"limits:{self.pk}") if given else None


class Specification(models.Model):
    """One version of what the participants were told [2.6]. Append-only."""

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="specifications")
    version = models.PositiveIntegerField()
    # A SpecificationContent.
    content = models.JSONField()
    changes = models.JSONField(default=list)
    reason = models.TextField(blank=True)
    published_at = models.DateTimeField()

    class Meta:
        ordering = ["version"]
        constraints = [models.UniqueConstraint(fields=["auction", "version"], name="specification_version")]
