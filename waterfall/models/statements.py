from django.db import models
from django.urls import reverse

from auctions.models import Auction, Cost, Default
from auctions.models.requests import ApprovalRequest
from waterfall.models.ledger import LedgerEntry


class LedgerStatement(ApprovalRequest):
    """Charges or returns outside an auction's release. Once it is released, its figures are in `entry`."""

    default = models.ForeignKey(Default, models.PROTECT, related_name="statements")
    # The auction whose order of charges it uses. None leaves the choice to the ledger's rule.
    order_of = models.ForeignKey(Auction, models.PROTECT, null=True, related_name="+")
    costs = models.ManyToManyField(Cost, related_name="statements")
    note = models.TextField(blank=True)
    # Its figures as proposed, and how many auctions and statements the ledger then held. It is void once
    # those figures change, or a later auction or statement changes what is available.
    digest = models.CharField(max_length=64)
    after = models.PositiveIntegerField()

    # From its release. The number counts the default's released statements.
    number = models.PositiveIntegerField(null=True)
    entry = models.OneToOneField(LedgerEntry, models.PROTECT, null=True, related_name="statement")
    # Each payer's name by its id, so that a later change of the register changes no document.
    names = models.JSONField(default=dict)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["default", "number"], name="statement_number")]

    def __str__(self) -> str:
        return f"Statement {self.number}" if self.number else "Proposed statement"

    def get_absolute_url(self) -> str:
        return reverse("statement", args=[self.default_id, self.pk])


class Conclusion(ApprovalRequest):
    """A proposal to conclude a default. A drill, and a default concluded before the ledger, has none."""

    default = models.ForeignKey(Default, models.PROTECT, related_name="conclusions")
    note = models.TextField(blank=True)
    digest = models.CharField(max_length=64)

    class Meta:
        ordering = ["pk"]


class ReturnedFund(models.Model):
    """Marks a gain as money that another default returned to the defaulter's fund."""

    gain = models.OneToOneField(Cost, models.PROTECT, related_name="returned_fund")
