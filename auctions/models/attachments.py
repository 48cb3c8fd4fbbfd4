from django.db import models

from auctions.models.lots import Lot


class AttachmentQuerySet(models.QuerySet["Attachment"]):
    def in_force(self) -> "AttachmentQuerySet":
        return self.filter(removed_in=None).defer("sealed")


class Attachment(models.Model):
    """A file of the clearing house's that is part of a lot's specifications, encrypted with its auction's key."""

    # Only a draft's lots are ever deleted.
    lot = models.ForeignKey(Lot, models.CASCADE, related_name="attachments")
    name = models.TextField()
    description = models.TextField(blank=True)
    size = models.PositiveBigIntegerField()
    sha256 = models.CharField(max_length=64)
    sealed = models.BinaryField()
    # A digest of what the lot held when the file was attached.
    lot_contents = models.CharField(max_length=64)
    # The first version of the specifications that has it, and the first that no longer does.
    added_in = models.PositiveIntegerField()
    removed_in = models.PositiveIntegerField(null=True)

    objects = AttachmentQuerySet.as_manager()

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["lot", "name"], condition=models.Q(removed_in=None), name="attachment_name"
            )
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def predates_contracts(self) -> bool:
        """Whether contracts have been added to the lot or withdrawn since this was published."""
        return self.added_in < self.lot.changed_in_version

    def decrypt_content(self) -> bytes:
        return self.lot.auction.cipher.decrypt_bytes(self.sealed, self._label)

    def encrypt(self, content: bytes) -> None:
        self.sealed = self.lot.auction.cipher.encrypt_bytes(content, self._label)

    @property
    def _label(self) -> str:
        return f"attachment:{self.lot_id}:{self.sha256}"
