from django.db import models
from django.urls import reverse

from auctions.models import Auction, Lot, Party
from auctions.models.requests import ApprovalRequest
from dmsite.db.fields import ExactField
from waterfall.models.compressed import CompressedModel


class Clearing(models.Model):
    """The scheduler's first opening and clearing of a closed auction's book."""

    auction = models.OneToOneField(Auction, models.PROTECT, related_name="clearing")
    case_digest = models.CharField(max_length=64)
    at = models.DateTimeField()


class Proposal(CompressedModel, ApprovalRequest):
    """A case, as {"case"}, for a second manager to release. It is void once the auction's case changes."""

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="proposals")
    case_digest = models.CharField(max_length=64)
    # Of what the ledger would return, and of the lots' weights. Empty if there is neither.
    ledger_digest = models.CharField(max_length=64, blank=True)
    is_restatement = models.BooleanField(default=False)
    note = models.TextField(blank=True)

    class Meta:
        ordering = ["asked_at"]

    def get_absolute_url(self) -> str:
        return reverse("one_proposal", args=[self.auction_id, self.pk])


class Result(CompressedModel):
    """A released statement, as {"case", "result"}. Append-only: a restatement is the next version."""

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="results")
    version = models.PositiveIntegerField()
    proposal = models.OneToOneField(Proposal, models.PROTECT, related_name="result")
    released_at = models.DateTimeField()
    case_digest = models.CharField(max_length=64)
    result_digest = models.CharField(max_length=64)
    log_number = models.PositiveBigIntegerField(unique=True)

    class Meta:
        ordering = ["log_number"]
        constraints = [models.UniqueConstraint(fields=["auction", "version"], name="one_release")]


class Award(models.Model):
    """The contracts formed for one winning account on one lot [5.7, 5.8]. Append-only."""

    lot = models.ForeignKey(Lot, models.PROTECT, related_name="awards")
    bidder = models.ForeignKey(Party, models.PROTECT, related_name="awards")
    # The bidder, or a direct customer's member.
    booked_to = models.ForeignKey(Party, models.PROTECT, related_name="bookings")
    account = models.CharField(max_length=10)
    customer = models.TextField(blank=True)
    margin_account = models.TextField(blank=True)
    bid_ids = models.JSONField()
    # A percentage of the lot, to six decimals.
    share = ExactField()
    # In the lot's currency. Positive: the winner pays.
    payment = ExactField()
    # In the default's currency. An indication only: the same share of the lot's margin.
    extra_margin = ExactField(null=True)
    # Whole contracts: one figure for each of the lot's positions, in their order.
    quantities = models.JSONField()

    class Meta:
        ordering = ["pk"]
