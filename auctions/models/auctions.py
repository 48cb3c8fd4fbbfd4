from datetime import datetime

from django.db import models
from django.db.models import F, Q
from django.urls import reverse

from auctions.models.defaults import Default
from auctions.rules.rulebooks import Rulebook
from dmsite.records import keys


class AuctionState(models.TextChoices):
    DRAFT = "draft"
    ANNOUNCED = "announced"
    OPEN = "open"
    # Stored only once the book is opened. From the close until then, `Auction.state_at` alone says closed.
    CLOSED = "closed"
    RELEASED = "released"
    ABANDONED = "abandoned"


class Auction(models.Model):
    default = models.ForeignKey(Default, models.PROTECT, related_name="auctions")
    number = models.PositiveIntegerField()
    # The auction whose unsold part this one sells.
    follows = models.ForeignKey("self", models.PROTECT, null=True, related_name="followers")
    state = models.CharField(max_length=10, choices=AuctionState, default=AuctionState.DRAFT, db_index=True)
    circular = models.TextField(blank=True)
    announced_at = models.DateTimeField(null=True)
    opens_at = models.DateTimeField(null=True)
    closes_at = models.DateTimeField(null=True)
    # The close before any postponement.
    planned_close = models.DateTimeField(null=True)
    reminded_at = models.DateTimeField(null=True)
    # Set while the close is held for two managers to decide.
    held_at = models.DateTimeField(null=True)
    # The names of the chosen readings of the terms, as in a case's `options`.
    options = models.JSONField(default=list)
    # Set while a proposal awaits its release. Any change clears it.
    proposed_at = models.DateTimeField(null=True)
    ended_at = models.DateTimeField(null=True)
    # Of the specifications: 0 until they are published.
    version = models.PositiveIntegerField(default=0)
    bids_in_force = models.PositiveIntegerField(default=0)
    wrapped_key = models.BinaryField(default=keys.new_wrapped_key)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["default", "number"], name="auction_number"),
            models.CheckConstraint(name="closes_after_opening", condition=Q(closes_at__gt=F("opens_at"))),
        ]

    def __str__(self) -> str:
        return f"{self.default.defaulter_name}, auction {self.number}"

    def get_absolute_url(self) -> str:
        return reverse("auction", args=[self.pk])

    @property
    def rulebook(self) -> Rulebook:
        """The default's rulebook, with this auction's options."""
        return self.default.rulebook.with_options(self.options)

    @property
    def cipher(self) -> keys.Cipher:
        return keys.Cipher(self.wrapped_key)

    @property
    def window(self) -> tuple[datetime, datetime]:
        """The opening and the close, which every announced auction has."""
        assert self.opens_at is not None
        assert self.closes_at is not None
        return self.opens_at, self.closes_at

    def state_at(self, now: datetime) -> AuctionState:
        """The deadlines decide, whether or not the scheduler has caught up with them."""
        if self.state not in (AuctionState.ANNOUNCED, AuctionState.OPEN):
            return AuctionState(self.state)
        opens_at, closes_at = self.window
        if now >= closes_at:
            return AuctionState.CLOSED
        return AuctionState.OPEN if now >= opens_at else AuctionState(self.state)

    @property
    def is_book_open(self) -> bool:
        """Whether the clearing house may read the bids."""
        return self.state in (AuctionState.CLOSED, AuctionState.RELEASED)

    def is_sealed_at(self, now: datetime) -> bool:
        """Whether the close has passed and the book is not yet opened."""
        return self.state != AuctionState.CLOSED and self.state_at(now) == AuctionState.CLOSED

    def is_held_at(self, now: datetime) -> bool:
        return self.held_at is not None and self.is_sealed_at(now)
