from decimal import Decimal

from django.db import models
from django.db.models import Q

from dmsite.db.fields import ExactField


class FirmKind(models.TextChoices):
    MEMBER = "member", "Member"
    CUSTOMER = "customer", "Direct Participating Customer"


class FirmFinancials(models.Model):
    """What the rules need to know of a firm. An auction keeps its own copy."""

    name = models.TextField()
    kind = models.CharField(max_length=10, choices=FirmKind, default=FirmKind.MEMBER)
    fund = ExactField(default=Decimal(0))
    wwr_fund = ExactField(default=Decimal(0))
    assessment = ExactField(default=Decimal(0))
    # Liquidity group to amount, as a decimal string.
    margins = models.JSONField(default=dict)
    affiliate_group = models.TextField(blank=True)

    class Meta:
        abstract = True

    @property
    def is_member(self) -> bool:
        return self.kind == FirmKind.MEMBER


class Firm(FirmFinancials):
    # The firm's id in files, cases and the API.
    code = models.TextField(unique=True)
    clearing_member = models.ForeignKey("self", models.PROTECT, null=True, related_name="customers")
    currency = models.CharField(max_length=3)
    email = models.EmailField(blank=True)
    lei = models.TextField(blank=True)
    # A firm that has left takes no part in new auctions.
    is_active = models.BooleanField(default=True)
    defaulted_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["name", "code"]
        constraints = [
            models.CheckConstraint(
                name="only_a_customer_has_a_member",
                condition=Q(kind=FirmKind.MEMBER, clearing_member=None)
                | Q(kind=FirmKind.CUSTOMER, clearing_member__isnull=False),
            )
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def status(self) -> str:
        return "defaulted" if self.defaulted_at else "active" if self.is_active else "left"
