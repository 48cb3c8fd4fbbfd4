from django.db import models
from django.urls import reverse

from auctions.models.defaults import Default
from members.models import User


class PositionImport(models.Model):
    """One file of positions, on its way from the upload through its preview to the default."""

    class Stage(models.TextChoices):
        READING = "reading"
        PREVIEWED = "previewed"
        APPLYING = "applying"
        DONE = "done"

    default = models.ForeignKey(Default, models.CASCADE, related_name="imports")
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    name = models.TextField()
    # Of the held upload.
    ticket = models.UUIDField()
    is_large = models.BooleanField()
    decimal_mark = models.CharField(max_length=1, blank=True)
    # What the manager has said about the columns, as JSON.
    mapping = models.TextField(default="{}")
    # Every row is a further trade, and none restates a position that is there.
    is_further = models.BooleanField(default=False)
    stage = models.CharField(max_length=10, choices=Stage, default=Stage.READING, db_index=True)
    rows_read = models.PositiveIntegerField(default=0)
    preview = models.JSONField(default=dict)
    # Of the positions that the preview was made against.
    revision = models.CharField(max_length=64, blank=True)
    # Of the rows as they were read.
    digest = models.CharField(max_length=64, blank=True)

    class Meta:
        ordering = ["pk"]

    def get_absolute_url(self) -> str:
        return reverse("position_import", args=[self.default_id, self.pk])

    @property
    def is_working(self) -> bool:
        return self.stage in (self.Stage.READING, self.Stage.APPLYING)
