import uuid
from typing import Any

from django.db import models

from auctions.models.auctions import Auction
from auctions.models.parties import Party
from auctions.models.requests import ApprovalRequest
from members.models import User


class EncryptedModel(models.Model):
    """A row whose content is encrypted with its auction's key."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    sealed = models.BinaryField()

    class Meta:
        abstract = True

    def encrypt_content(self, auction: Auction, content: object) -> None:
        self.sealed = auction.cipher.encrypt(content, self._label)

    def decrypt_content(self, auction: Auction) -> Any:
        return auction.cipher.decrypt(self.sealed, self._label)

    @property
    def _label(self) -> str:
        return f"{self._meta.model_name}:{self.id}"


class Submission(EncryptedModel):
    """All of one party's bids, as {"bids", "salt"}, and their receipt. Append-only."""

    # The constraint's index serves for this.
    party = models.ForeignKey(Party, models.PROTECT, related_name="submissions", db_index=False)
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    received_at = models.DateTimeField()
    # The version of the specifications that the bids are for.
    version = models.PositiveIntegerField()
    bid_count = models.PositiveIntegerField()
    # Null for none, so that the constraint ignores it.
    idempotency_key = models.CharField(max_length=200, null=True)  # noqa: DJ001
    digest = models.CharField(max_length=64)
    log_number = models.PositiveBigIntegerField(unique=True)
    log_hash = models.CharField(max_length=64)
    signature = models.CharField(max_length=128)

    class Meta:
        ordering = ["received_at", "log_number"]
        constraints = [models.UniqueConstraint(fields=["party", "idempotency_key"], name="one_receipt_a_key")]


class ManualEntry(EncryptedModel, ApprovalRequest):
    """Bids that reached the clearing house outside the portal, as {"bids"}, awaiting a second manager."""

    party = models.ForeignKey(Party, models.PROTECT, related_name="manual_entries")
    received_at = models.DateTimeField()
    channel = models.TextField()
    submission = models.OneToOneField(Submission, models.PROTECT, null=True, related_name="manual_entry")

    class Meta:
        ordering = ["asked_at"]


class Mistake(EncryptedModel, ApprovalRequest):
    """A report, after the close, that a bid was a mistake, as {"explanation", "correction"}."""

    submission = models.ForeignKey(Submission, models.PROTECT, related_name="mistakes")
    # Counting from 1.
    bid_number = models.PositiveIntegerField()
    is_corrected = models.BooleanField(default=False)

    class Meta:
        ordering = ["asked_at"]
