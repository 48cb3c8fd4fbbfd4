from django.db import models
from django.db.models import Q
from django.urls import reverse

from auctions.models.defaults import Default
from auctions.models.requests import ApprovalRequest
from dmsite.db.fields import ExactField
from members.models import Firm


class Declaration(ApprovalRequest):
    """One manager's proposal to declare a member in default, which a second manager answers."""

    defaulter = models.ForeignKey(Firm, models.PROTECT, related_name="+")
    rulebook_id = models.CharField(max_length=40)
    specific_wwr = models.BooleanField(default=False)
    defaulter_margin = ExactField(null=True)
    # None takes it from the register and the ledger, at the approval.
    defaulter_fund = ExactField(null=True)
    other_losses = ExactField(null=True)
    grounds = models.TextField()
    authorised_by = models.TextField()
    regulator_told_at = models.DateTimeField(null=True)
    default = models.OneToOneField(Default, models.PROTECT, null=True, related_name="declaration")

    class Meta(ApprovalRequest.Meta):
        constraints = [
            models.UniqueConstraint(
                fields=["defaulter"], condition=Q(standing="pending"), name="one_pending_declaration"
            )
        ]

    def __str__(self) -> str:
        return f"Declaration of {self.defaulter}'s default"

    def get_absolute_url(self) -> str:
        return reverse("declaration", args=[self.pk])
