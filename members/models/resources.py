from decimal import Decimal

from django.db import models

from dmsite.db.fields import ExactField


class HouseResources(models.Model):
    """The clearing house's own contributions in one currency, and its cooling-off period there."""

    currency = models.CharField(max_length=3, unique=True)
    initial = ExactField(default=Decimal(0))
    insurance = ExactField(default=Decimal(0))
    fund = ExactField(default=Decimal(0))
    # All three or none. Without them, each default may call a member's whole assessment.
    cooling_days = models.PositiveIntegerField(null=True)
    cooling_longest_days = models.PositiveIntegerField(null=True)
    cooling_multiple = ExactField(null=True)

    class Meta:
        ordering = ["currency"]

    def __str__(self) -> str:
        return f"The clearing house's resources in {self.currency}"

    @property
    def has_cooling_off(self) -> bool:
        return self.cooling_days is not None
