from typing import Any

from django.db import models
from django.db.models import Q

from auctions.models import Default
from dmsite.records import keys
from waterfall.models.results import Result


class Ledger(models.Model):
    """The money of every real default in one currency, or of one drill. Its row is the lock on that money."""

    currency = models.CharField(max_length=3)
    drill = models.OneToOneField(Default, models.PROTECT, null=True, related_name="+")
    wrapped_key = models.BinaryField(default=keys.new_wrapped_key)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["currency"], condition=Q(drill=None), name="one_ledger_a_currency"
            )
        ]

    def __str__(self) -> str:
        return f"the ledger of drill {self.drill_id}" if self.drill_id else f"the {self.currency} ledger"


class LedgerEntry(models.Model):
    """An event and what it moved, as {"event", "outcome"}. Append-only, and it holds no bid.

    It is encrypted because an order of charges says how each member bid.
    """

    ledger = models.ForeignKey(Ledger, models.PROTECT, related_name="entries")
    type = models.CharField(max_length=20)
    # None for an event of the whole ledger, such as a replenishment.
    default = models.ForeignKey(Default, models.PROTECT, null=True, related_name="ledger_entries")
    result = models.OneToOneField(Result, models.PROTECT, null=True, related_name="ledger_entry")
    at = models.DateTimeField()
    sealed = models.BinaryField()
    # The entry of the audit log that holds its digest. It also gives the entries their order.
    log_number = models.PositiveBigIntegerField(unique=True)

    class Meta:
        ordering = ["log_number"]

    def encrypt_content(self, content: object) -> None:
        self.sealed = keys.Cipher(self.ledger.wrapped_key).encrypt(content, self._label)

    def decrypt_content(self) -> Any:
        return keys.Cipher(self.ledger.wrapped_key).decrypt(self.sealed, self._label)

    @property
    def _label(self) -> str:
        return f"ledgerentry:{self.log_number}"
