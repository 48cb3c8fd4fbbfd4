from django.db import models
from django.urls import reverse

from auctions.models.auctions import Auction
from auctions.models.defaults import Default
from auctions.models.parties import Party
from members.models import Firm, Role, User


class Notice(models.Model):
    """An entry in the inbox of a party, of a firm, or of everyone with a house role."""

    # It belongs to an auction, or to a default, or to neither.
    auction = models.ForeignKey(Auction, models.PROTECT, null=True, related_name="notices")
    default = models.ForeignKey(Default, models.PROTECT, null=True, related_name="notices")
    firm = models.ForeignKey(Firm, models.PROTECT, null=True, related_name="+")
    party = models.ForeignKey(Party, models.PROTECT, null=True, related_name="notices")
    role = models.CharField(max_length=10, choices=Role, blank=True)
    # The code of a NoticeKind.
    kind = models.CharField(max_length=30)
    # The subject is mailed, so it holds no figure and nothing of the lots.
    subject = models.TextField()
    body = models.TextField()
    # The page that a notice outside an auction is about.
    link = models.TextField(blank=True, default="")
    sent_at = models.DateTimeField()
    # The first reading by anyone.
    read_at = models.DateTimeField(null=True)
    read_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    log_number = models.PositiveBigIntegerField()
    log_hash = models.CharField(max_length=64)

    class Meta:
        ordering = ["-pk"]

    def get_absolute_url(self) -> str:
        return reverse("notice", args=[self.pk])

    @property
    def about(self) -> Auction | Default | None:
        return self.auction or self.default


class NoticeReading(models.Model):
    """One person has read a notice. A notice that was read before these were kept has none."""

    notice = models.ForeignKey(Notice, models.CASCADE, related_name="readings")
    person = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["notice", "person"], name="one_reading")]


class Undertaking(models.Model):
    """A person's acceptance of the duty of confidentiality [2.7], and where asked, of ICEU 7.7."""

    default = models.ForeignKey(Default, models.PROTECT, related_name="undertakings")
    person = models.ForeignKey(User, models.PROTECT, related_name="undertakings")
    inside_information = models.BooleanField()
    at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["default", "person"], name="one_undertaking")]


class Viewing(models.Model):
    """The first time that someone at a firm saw something, for its insider list [ICEU 7.7]."""

    party = models.ForeignKey(Party, models.PROTECT, related_name="viewings")
    person = models.ForeignKey(User, models.PROTECT, related_name="+")
    what = models.TextField()
    at = models.DateTimeField()

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["party", "person", "what"], name="first_viewing")]
