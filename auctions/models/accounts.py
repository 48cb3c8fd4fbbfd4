"""The defaulter's customer accounts, and their porting. The house account has no row."""

from datetime import datetime
from decimal import Decimal

from django.db import models
from django.db.models import Q

from auctions.models.defaults import Default
from dmsite.db.fields import ExactField
from members.models import Firm, User

HOUSE_ACCOUNT = "house"
"""The house account's id in a ledger and in a lot's weights."""


class CustomerAccount(models.Model):
    default = models.ForeignKey(Default, models.PROTECT, related_name="accounts")
    # Its id in a ledger and in a lot's weights, such as "customer-1". Unlike the name, it identifies nobody.
    code = models.TextField()
    name = models.TextField()
    margin = ExactField(default=Decimal(0))
    ported_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["default", "code"], name="customer_account_code"),
            models.UniqueConstraint(fields=["default", "name"], name="customer_account_name"),
        ]

    def __str__(self) -> str:
        return self.name


class AccountLabel(models.Model):
    """Which account the positions with this text in their account column belong to."""

    default = models.ForeignKey(Default, models.PROTECT, related_name="account_labels")
    label = models.TextField(blank=True)
    # None is the house account.
    account = models.ForeignKey(CustomerAccount, models.CASCADE, null=True, related_name="labels")

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["default", "label"], name="account_label")]


class PortingStatus(models.TextChoices):
    OPEN = "open", "Awaiting an answer"
    ACCEPTED = "accepted", "Accepted"
    REFUSED = "refused", "Refused"
    WITHDRAWN = "withdrawn", "Withdrawn"
    LAPSED = "lapsed", "Lapsed"


class PortingOffer(models.Model):
    """An offer to another member to take over a customer account, with its positions and its margin."""

    account = models.ForeignKey(CustomerAccount, models.PROTECT, related_name="offers")
    member = models.ForeignKey(Firm, models.PROTECT, related_name="+")
    offered_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    offered_at = models.DateTimeField()
    deadline = models.DateTimeField()
    margin = ExactField()
    # A digest of the positions offered, so that a member never accepts others.
    contents = models.CharField(max_length=64)
    status = models.CharField(max_length=10, choices=PortingStatus, default=PortingStatus.OPEN)
    ended_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    ended_at = models.DateTimeField(null=True)
    reason = models.TextField(blank=True)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["account"], condition=Q(status__in=["open", "accepted"]), name="one_offer_an_account"
            )
        ]

    def __str__(self) -> str:
        return f"Porting offer {self.pk}"

    def status_at(self, now: datetime) -> PortingStatus:
        """An offer lapses at its deadline, whether or not the scheduler has recorded that yet."""
        has_lapsed = self.status == PortingStatus.OPEN and now >= self.deadline
        return PortingStatus.LAPSED if has_lapsed else PortingStatus(self.status)
