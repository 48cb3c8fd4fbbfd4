from django.db import models

from dmsite.db.fields import ExactField
from members.models.firms import Firm


class Deposit(models.Model):
    """A direct customer's deposit for an auction. What is held is the sum of its entries."""

    firm = models.ForeignKey(Firm, models.PROTECT, related_name="deposits")
    currency = models.CharField(max_length=3)
    purpose = models.TextField()


class DepositEntry(models.Model):
    """Append-only. Money that comes to be held is positive."""

    class Movement(models.TextChoices):
        RECEIVED = "received", "Received"
        APPLIED = "applied", "Applied to the loss"
        RESTORED = "restored", "Restored by a restatement"
        RETURNED = "returned", "Returned"

    deposit = models.ForeignKey(Deposit, models.PROTECT, related_name="entries")
    movement = models.CharField(max_length=10, choices=Movement)
    amount = ExactField()
    reference = models.TextField()
    at = models.DateTimeField()

    class Meta:
        ordering = ["pk"]
