from django.db import models

from auctions.models.lots import Auction
from members.models import User


class Standing(models.TextChoices):
    PENDING = "pending", "Awaiting an answer"
    GRANTED = "granted", "Granted"
    REFUSED = "refused", "Refused"


class Request(models.Model):
    """Something that one person asks for and another answers."""

    asked_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    asked_at = models.DateTimeField()
    standing = models.CharField(max_length=10, choices=Standing, default=Standing.PENDING)
    answered_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    answered_at = models.DateTimeField(null=True)
    answer = models.TextField(blank=True)

    class Meta:
        abstract = True
        ordering = ["pk"]

    @property
    def is_pending(self) -> bool:
        return self.standing == Standing.PENDING


class Decision(models.Model):
    """A ruling of the house that bears on the result. One that is undone stays on record."""

    class Kind(models.TextChoices):
        FILL = "fill", "Fill the lot in part"
        FAIL = "fail", "Fail the lot"
        OUTSIDE_LIMITS = "outside_limits", "Accept a price outside the limits"
        EXCLUDE = "excluded", "Exclude the bid"
        INVALIDATE = "invalidated", "Invalidate the bid"
        INVALIDATE_UNSEEN = "unseen", "Invalidate bids unseen"
        BREACH = "breach", "Find the member in breach"

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="decisions")
    kind = models.CharField(max_length=20, choices=Kind)
    # The id in the case of a lot, a bid or a party.
    target = models.TextField()
    # The fill; or the customer whose bids are invalidated unseen.
    value = models.TextField(blank=True)
    reason = models.TextField()
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField()
    undone_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["pk"]


class Consultation(models.Model):
    auction = models.ForeignKey(Auction, models.PROTECT, related_name="consultations")
    topic = models.CharField(max_length=20)
    question = models.TextField(blank=True)
    # Why the committee could not be consulted, where it could not.
    not_practicable = models.TextField(blank=True)
    asked_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    asked_at = models.DateTimeField()
    # When the house took the step that it had asked about.
    acted_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["pk"]


class Advice(models.Model):
    class Stance(models.TextChoices):
        AGREE = "agree", "Agrees"
        DISAGREE = "disagree", "Disagrees"
        NO_VIEW = "no_view", "Has no view"

    consultation = models.ForeignKey(Consultation, models.PROTECT, related_name="advice")
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    stance = models.CharField(max_length=10, choices=Stance)
    text = models.TextField(blank=True)
    at = models.DateTimeField()

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["consultation", "by"], name="one_advice_each")]
