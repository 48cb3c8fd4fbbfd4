from django.db import models

from members.models.firms import Firm
from members.models.people import Role, User


class InvitationBatch(models.Model):
    """The invitations from one file, which a second manager approves together."""

    source = models.TextField()
    asked_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    asked_at = models.DateTimeField()

    class Meta:
        ordering = ["pk"]


class AccessChange(models.Model):
    """An invitation, a new role or a reset, from when it is asked for until it is done or cancelled."""

    class Kind(models.TextChoices):
        INVITATION = "invitation", "Invitation"
        ROLE = "role", "New role"
        PASSWORD = "password", "Reset of the password"
        SIGN_IN = "sign_in", "Reset of the password and second factor"

    kind = models.CharField(max_length=10, choices=Kind)
    # Whom it concerns. An invitation has no person yet.
    person = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    email = models.EmailField()
    name = models.CharField(max_length=200)
    role = models.CharField(max_length=10, choices=Role)
    firm = models.ForeignKey(Firm, models.PROTECT, null=True, related_name="+")
    lent_by = models.ForeignKey(Firm, models.PROTECT, null=True, related_name="+")
    # Nobody, if it came from the server's command line or from a forgotten password.
    asked_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    asked_at = models.DateTimeField()
    batch = models.ForeignKey(InvitationBatch, models.PROTECT, null=True, related_name="invitations")
    # It has had its second approval, or is of a sort that takes none.
    is_approved = models.BooleanField(default=False)
    approved_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    # The hash of its link's secret, once there is a link.
    digest = models.CharField(max_length=64, blank=True, db_index=True)
    expires_at = models.DateTimeField()
    closed_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        role = self.get_role_display().lower() + (f" of {self.firm}" if self.firm else "")
        role += f", lent by {self.lent_by}" if self.lent_by else ""
        return f"{self.get_kind_display()} for {self.name} <{self.email}>, as {role}"


class AccessNews(models.Model):
    """What a firm is told about who can act for it. With no firm, it is about the clearing house's own people."""

    firm = models.ForeignKey(Firm, models.PROTECT, null=True, related_name="+")
    at = models.DateTimeField()
    text = models.TextField()

    class Meta:
        ordering = ["-pk"]


class Attempts(models.Model):
    """The table of Django's database cache, which counts sign-ins. As a model, a migration makes it."""

    cache_key = models.CharField(max_length=255, primary_key=True)
    value = models.TextField()
    expires = models.DateTimeField(db_index=True)
