from django.db import models
from django.db.models import Q

from auctions.models.defaults import Cost, Default
from auctions.rules.contracts import contract_label, side_of
from dmsite.db.fields import ExactField, OrderedTextsField


class Position(models.Model):
    """A quantity of one contract, in one lot, sold directly, ported, or unassigned.

    An announced lot keeps its rows for the record. What it leaves unsold comes back as new rows.
    """

    default = models.ForeignKey(Default, models.PROTECT, related_name="positions")
    lot = models.ForeignKey("Lot", models.SET_NULL, null=True, related_name="positions")
    sale = models.ForeignKey(Cost, models.PROTECT, null=True, related_name="positions")
    ported = models.ForeignKey("PortingOffer", models.PROTECT, null=True, related_name="positions")
    unsold_from = models.ForeignKey("Lot", models.PROTECT, null=True, related_name="unsold")
    # The row that this one was first split from. It outlives that row, and keeps a trade's parts together.
    origin = models.BigIntegerField(null=True)
    contract = models.TextField()
    description = models.TextField(blank=True)
    quantity = models.BigIntegerField()
    currency = models.CharField(max_length=3)
    group = models.TextField(blank=True)
    offset_set = models.TextField(blank=True)
    margin = ExactField(null=True)
    # The latest value of one contract.
    mark = ExactField(null=True)
    hedge = models.BooleanField(default=False)
    # The imported file's private columns, by heading. Bidders never see them.
    extras = models.JSONField(default=dict)
    # Expiry, strike, coupon and so on. They are published, and are part of the contract's identity.
    terms = OrderedTextsField(default=dict)
    # The label of the defaulter's account, which an AccountLabel assigns. Bidders never see it.
    account = models.TextField(blank=True, default="")
    # The file's own words for the quantity's sign, such as "Sold protection".
    side = models.TextField(blank=True, default="")
    # Whether the quantity is an amount of the currency, not a number of contracts.
    notional = models.BooleanField(default=False)
    # The latest value of the whole row, in place of a mark. A split shares it out, like the margin.
    value = ExactField(null=True)
    # Of the value or mark, and of the margin. Blank means the position's own currency.
    value_currency = models.CharField(max_length=3, blank=True, default="")
    margin_currency = models.CharField(max_length=3, blank=True, default="")

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.CheckConstraint(name="in_a_lot_or_sold", condition=Q(lot=None) | Q(sale=None)),
            models.CheckConstraint(name="ported_or_kept", condition=Q(ported=None) | Q(lot=None, sale=None)),
        ]

    @property
    def label(self) -> str:
        return contract_label(self.contract, self.terms)

    @property
    def side_in_words(self) -> str:
        return side_of(self.side, self.quantity)

    @property
    def valued_in(self) -> str:
        return self.value_currency or self.currency

    @property
    def margined_in(self) -> str:
        return self.margin_currency or self.currency
