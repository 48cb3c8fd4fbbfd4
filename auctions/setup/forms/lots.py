from decimal import Decimal
from typing import Any

from django import forms

from auctions.models import Auction, Lot
from dmsite.web.forms import (
    AmountField,
    CurrencyField,
    Form,
    LocalTimeField,
    RateField,
    SizeField,
    TextField,
    WholeNumberField,
)


def add_reason_field(form: Form, auction: Auction) -> None:
    if auction.announced_at:
        form.fields["reason"] = TextField(label="Reason", rows=2, help_text="Every participant reads it.")


class TimesForm(Form):
    opens_at = LocalTimeField(label="Bidding opens")
    closes_at = LocalTimeField(label="Bidding closes")
    circular = TextField(
        label="Additional text for the circular",
        required=False,
        help_text="The circular names the defaulter, the terms, the times and the lots by itself.",
    )

    def __init__(self, *args: Any, auction: Auction, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        add_reason_field(self, auction)


class PostponeForm(Form):
    until = LocalTimeField(label="The new close")
    reason = TextField(label="Reason", rows=2, help_text="Every participant reads it.")


class PublicReasonForm(Form):
    reason = TextField(label="Reason", help_text="Every participant reads it.")


class TradeDateForm(PublicReasonForm):
    trade_date = forms.DateField(
        label="The new trade date", widget=forms.DateInput({"type": "date"}, format="%Y-%m-%d")
    )
    field_order = ["trade_date"]


class MessageForm(Form):
    text = TextField(label="Message", rows=6)


class LotForm(Form):
    """Annex A, and the clearing house's own figures. It offers only what the rulebook has."""

    code = forms.CharField(label="Id", max_length=40, help_text="Bidders name the lot by it.")
    name = forms.CharField(label="Description", max_length=200, required=False)
    currency = CurrencyField(
        label="Currency of bids", help_text="One currency, whatever its contracts are in."
    )
    fx = RateField(label="Exchange rate", required=False, positive=True)
    margin = AmountField(label="Margin", required=False, positive=True)
    group = forms.CharField(label="Liquidity group", max_length=200, required=False)
    coverage = SizeField(
        label="Coverage (%)",
        least=100,
        most=150,
        initial=Decimal(100),
        help_text="What the members' minimum bid requirements add up to: 100 to 150.",
    )
    min_size = SizeField(label="Minimum bid size (%)", required=False, positive=True)
    max_bids = WholeNumberField(label="Maximum number of bids", required=False, positive=True)
    trade_date = forms.DateField(
        label="Trade date",
        required=False,
        widget=forms.DateInput({"type": "date"}, format="%Y-%m-%d"),
        help_text="If empty, the day of the result.",
    )
    mark = AmountField(
        label="Mark",
        required=False,
        signed=True,
        help_text="Your latest value of the whole lot, as a price: negative if a buyer must be paid. Bidders never see it.",
    )
    reserve_price = AmountField(
        label="Reserve price",
        required=False,
        signed=True,
        help_text="Secret. Bids below it, for 100%, are left out.",
    )
    maximum_price = AmountField(
        label="Maximum price",
        required=False,
        signed=True,
        help_text="Secret. Bids above it, for 100%, are left out.",
    )
    discloses_margin = forms.BooleanField(label="Disclose the margin to bidders", required=False)
    juniorization = forms.BooleanField(
        label="Juniorization applies",
        required=False,
        initial=True,
        help_text="The funds of uncompetitive bidders are charged first. Without it, everyone ranks as senior on this lot.",
    )
    criteria = TextField(label="Participation criteria", required=False, rows=2)
    modifications = TextField(label="Modifications to the auction terms", required=False, rows=2)

    def __init__(self, *args: Any, auction: Auction, lot: Lot | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        rulebook, currency = auction.rulebook, auction.default.currency
        unused = ["code"] if lot else []
        unused += [] if rulebook.price_limits else ["reserve_price", "maximum_price"]
        unused += [] if rulebook.juniorization_switch else ["juniorization"]
        for name in unused:
            del self.fields[name]
        margin, group = self.fields["margin"], self.fields["group"]
        assert isinstance(margin, AmountField)
        margin.currency, margin.label = currency, f"Margin ({currency})"
        if rulebook.has_standings:
            margin.help_text = "Needed to announce: its PRI, the initial margin without jump-to-default."
        if rulebook.needs_groups:
            margin.help_text = "Needed to announce: it weighs this lot against the others."
            group.help_text = "Needed to announce: members' margins in it share out the requirement."
        self.fields["fx"].help_text = f"{currency} for one unit of the lot's currency, if that is another."
        self.initial.setdefault("currency", currency)
        if lot:
            self.initial.update({name: getattr(lot, name) for name in self.fields if hasattr(lot, name)})
            self.initial.update({name: Decimal(price) for name, price in lot.limits().items()})
        add_reason_field(self, auction)

    def clean_max_bids(self) -> int | None:
        maximum = self.cleaned_data["max_bids"]
        return int(maximum) if maximum else None
