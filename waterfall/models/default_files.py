from django.db import models

from auctions.models import Default
from dmsite.records import keys


class DefaultFile(models.Model):
    """A default's evidence pack or report. Asking for one adds the row, and the scheduler makes it."""

    class Kind(models.TextChoices):
        PACK = "pack", "Evidence pack"
        REPORT = "report", "Default report"

    default = models.ForeignKey(Default, models.PROTECT, related_name="files")
    kind = models.CharField(max_length=10, choices=Kind)
    # The last entry of the audit log that it must cover.
    log_number = models.PositiveBigIntegerField()
    # What else makes it out of date: for a pack the key that signs it, and for a report the day.
    edition = models.CharField(max_length=64)
    wrapped_key = models.BinaryField(default=keys.new_wrapped_key)
    asked_at = models.DateTimeField()
    steps_done = models.PositiveIntegerField(default=0)
    steps = models.PositiveIntegerField(default=0)
    has_failed = models.BooleanField(default=False)
    made_at = models.DateTimeField(null=True, db_index=True)
    # Of a pack's ZIP file.
    size = models.PositiveBigIntegerField(default=0)
    sha256 = models.CharField(max_length=64, blank=True)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["default", "kind", "log_number", "edition"], name="one_edition")
        ]

    def __str__(self) -> str:
        default = self.default
        return f"{'DRILL ' if default.is_drill else ''}{self.get_kind_display()}, {default.defaulter_name}"


class DefaultFileChunk(models.Model):
    """An encrypted piece, so that no process holds a whole pack in memory."""

    file = models.ForeignKey(DefaultFile, models.CASCADE, related_name="chunks", db_index=False)
    extension = models.CharField(max_length=4)
    number = models.PositiveIntegerField()
    sealed = models.BinaryField()

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["file", "extension", "number"], name="one_chunk")]

    def encrypt(self, content: bytes) -> None:
        self.sealed = keys.Cipher(self.file.wrapped_key).encrypt_bytes(content, self._label)

    def decrypt_content(self) -> bytes:
        return keys.Cipher(self.file.wrapped_key).decrypt_bytes(self.sealed, self._label)

    @property
    def _label(self) -> str:
        return f"defaultfile:{self.file_id}:{self.extension}:{self.number}"
