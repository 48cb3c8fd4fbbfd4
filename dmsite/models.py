from uuid import uuid4

from django.db import models


class AuditEntry(models.Model):
    """One link of the hash chain. Append-only."""

    number = models.PositiveBigIntegerField(primary_key=True)
    at = models.DateTimeField()
    actor = models.TextField()
    action = models.CharField(max_length=60, db_index=True)
    subject = models.CharField(max_length=60, db_index=True)
    # Kept as the very text that was hashed.
    details = models.TextField()
    hash = models.CharField(max_length=64)

    class Meta:
        db_table = "audit_log"
        ordering = ["number"]


class Mail(models.Model):
    """The outbox. A row is written with the action that causes it, and the scheduler sends it."""

    to = models.EmailField()
    subject = models.TextField()
    body = models.TextField()
    queued_at = models.DateTimeField()
    next_try_at = models.DateTimeField(null=True, db_index=True)
    attempts = models.PositiveIntegerField(default=0)
    last_error = models.TextField(blank=True)
    sent_at = models.DateTimeField(null=True)
    dismissed_at = models.DateTimeField(null=True)


class KeyFingerprint(models.Model):
    """One row, which tells the master key that this database was made with and gives nothing of it away."""

    value = models.CharField(max_length=64)


class Heartbeat(models.Model):
    """One row: when the scheduler last ran."""

    at = models.DateTimeField()


class JobRecord(models.Model):
    """How a scheduled job is doing. See `dmsite.runtime.job_status`."""

    name = models.CharField(primary_key=True, max_length=200)
    status = models.TextField()


class HouseSettings(models.Model):
    """One row: what has been set in the console. Read it through `dmsite.house`."""

    name = models.CharField(max_length=100, blank=True)
    time_zone = models.CharField(max_length=100, blank=True)
    # ISO dates.
    holidays = models.JSONField(default=list)


class HeldUpload(models.Model):
    """An upload between its preview and its confirmation, sealed with its name."""

    ticket = models.UUIDField(default=uuid4, unique=True)
    owner = models.PositiveBigIntegerField()
    purpose = models.TextField()
    key = models.BinaryField()
    sealed = models.BinaryField()
    expires_at = models.DateTimeField(db_index=True)
    # What its owner has said about the columns of a file of members, as JSON.
    mapping = models.TextField(default="{}")


class SavedMapping(models.Model):
    """How to read files with certain headings. See `dmsite.web.mappings.saved`."""

    # The firm's primary key, or 0 for the clearing house.
    firm = models.PositiveBigIntegerField()
    kind = models.CharField(max_length=10)
    name = models.CharField(max_length=80)
    signature = models.CharField(max_length=64)
    mapping = models.TextField()
    saved_at = models.DateTimeField()

    class Meta:
        ordering = ["name"]
        constraints = [models.UniqueConstraint(name="one_mapping_of_a_name", fields=["firm", "kind", "name"])]
