from django.db import models

from auctions.models import Default
from dmsite.db.fields import ExactField
from members.models import User


class DebtRecord(models.Model):
    """About what one payer owes on one resource of a real ledger."""

    currency = models.CharField(max_length=3)
    # A member's id, or "house".
    payer = models.TextField()
    resource = models.CharField(max_length=20)
    # An assessment is owed to one default. What is paid in beforehand serves them all.
    default = models.ForeignKey(Default, models.PROTECT, null=True, related_name="+")
    amount = ExactField()
    # How many auctions and statements the ledger held, which places it among their charges.
    after = models.PositiveIntegerField()
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField()

    class Meta:
        abstract = True
        ordering = ["pk"]


class Call(DebtRecord):
    """A demand for all that was owed and not called yet. Append-only."""

    due_on = models.DateField()


class Payment(DebtRecord):
    """Append-only."""

    reference = models.TextField()
    # From its form, so that a form that is sent twice pays once.
    key = models.UUIDField(unique=True)
