from django.db import models

from auctions.models.auctions import Auction
from members.models import User


class Consultation(models.Model):
    auction = models.ForeignKey(Auction, models.PROTECT, related_name="consultations")
    topic = models.CharField(max_length=20)
    question = models.TextField(blank=True)
    # Why the committee could not be consulted, where it could not.
    not_practicable = models.TextField(blank=True)
    asked_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    asked_at = models.DateTimeField()
    # When the clearing house took the step that it had asked about.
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
