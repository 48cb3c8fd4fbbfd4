from decimal import Decimal

from django.db import models
from django.db.models import Q
from django.urls import reverse

from auctions.rules.rulebooks import RULEBOOKS, Rulebook
from dmsite.db.fields import ExactField
from members.models import Firm

RESOURCES = ("defaulter_margin", "defaulter_fund", "house_initial", "house_insurance", "house_fund")


class Default(models.Model):
    """One member's failure, with the resources that stand against it."""

    # A drill from a case file has no real defaulter.
    defaulter = models.ForeignKey(Firm, models.PROTECT, null=True, related_name="+")
    defaulter_name = models.TextField()
    specific_wwr = models.BooleanField(default=False)
    rulebook_id = models.CharField(max_length=40)
    currency = models.CharField(max_length=3)
    # The house account's. Each customer account has its own.
    defaulter_margin = ExactField(default=Decimal(0))
    defaulter_fund = ExactField(default=Decimal(0))
    # The clearing house's three, as the register had them at the declaration.
    house_initial = ExactField(default=Decimal(0))
    house_insurance = ExactField(default=Decimal(0))
    house_fund = ExactField(default=Decimal(0))
    is_drill = models.BooleanField(default=False)
    declared_at = models.DateTimeField()
    concluded_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["defaulter"], condition=Q(is_drill=False), name="one_default_a_member"
            )
        ]

    def __str__(self) -> str:
        return f"Default of {self.defaulter_name}"

    def get_absolute_url(self) -> str:
        return reverse("default", args=[self.pk])

    @property
    def rulebook(self) -> Rulebook:
        return RULEBOOKS[self.rulebook_id]


class Cost(models.Model):
    """A loss outside the auctions' payments: hedging, expenses, a direct sale. A gain is negative."""

    default = models.ForeignKey(Default, models.PROTECT, related_name="costs")
    description = models.TextField()
    amount = ExactField()
    is_sale = models.BooleanField(default=False)
    # The hedge whose cost it is, by the id that all the parts of a position share.
    hedge_trade = models.BigIntegerField(null=True)
    # None is the house account.
    account = models.ForeignKey("CustomerAccount", models.PROTECT, null=True, related_name="costs")
    # The auction in whose order it is charged or returned, if it has to do with one.
    concerns = models.ForeignKey("Auction", models.PROTECT, null=True, related_name="+")
    at = models.DateTimeField()
    # The auction whose released result includes it.
    charged_in = models.ForeignKey("Auction", models.PROTECT, null=True, related_name="+")
    # When a release or a statement brought it into the ledger.
    charged_at = models.DateTimeField(null=True)
    # From the API's caller, so that a request that is sent twice is recorded once.
    idempotency_key = models.CharField(max_length=200, blank=True, default="")

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["default", "idempotency_key"], condition=~Q(idempotency_key=""), name="one_cost_a_key"
            )
        ]
