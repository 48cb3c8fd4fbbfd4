"""The base of everything that one person asks for and another answers."""

from django.db import models

from members.models import User


class RequestStatus(models.TextChoices):
    PENDING = "pending", "Awaiting an answer"
    GRANTED = "granted", "Granted"
    REFUSED = "refused", "Refused"


class ApprovalRequest(models.Model):
    """Something that one person asks for and another answers."""

    asked_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    asked_at = models.DateTimeField()
    standing = models.CharField(max_length=10, choices=RequestStatus, default=RequestStatus.PENDING)
    answered_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    answered_at = models.DateTimeField(null=True)
    answer = models.TextField(blank=True)

    class Meta:
        abstract = True
        ordering = ["pk"]

    @property
    def is_pending(self) -> bool:
        return self.standing == RequestStatus.PENDING
