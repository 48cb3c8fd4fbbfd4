"""A party's terms, invitation, deposit, margin call and undertaking, and rulings on it."""

from typing import Any

from django import forms

from auctions import labels
from auctions.models import Auction, Party
from auctions.rules import Rulebook
from dmsite.web.forms import AmountField, Form, MultipleRowsField, SizeField, TextField
from members.models import FirmKind
from members.register.queries import active_firms

_REASON_HELP = "The firm reads it."

_REQUIRED_MESSAGES = {"required": "You must accept this to see the lots."}


class TermsForm(Form):
    excused = forms.BooleanField(label="Excused: it has no requirement, and may still bid", required=False)
    barred = forms.BooleanField(
        label="Barred: it fails the participation criteria, so it has no requirement and its bids are void",
        required=False,
    )
    may_bid_small = forms.BooleanField(label="It may bid below the minimum size", required=False)
    requirement = SizeField(
        label="Requirement set by hand (%)",
        required=False,
        help_text="If empty, the rulebook's share applies.",
    )
    reason = TextField(label="Reason", rows=2, help_text=_REASON_HELP)

    def __init__(self, *args: Any, party: Party, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["lots"] = MultipleRowsField(
            party.auction.lots.filter(withdrawn_at=None),
            label="On these lots",
            widget=forms.CheckboxSelectMultiple,
        )
        self.order_fields(["lots"])
        if not (party.is_member or party.auction.rulebook.customer_requirement):
            del self.fields["requirement"], self.fields["excused"]


class InviteCustomerForm(Form):
    def __init__(self, *args: Any, auction: Auction, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        invited = auction.parties.filter(firm__isnull=False).values("firm")
        self.fields["firm"] = forms.ModelChoiceField(
            active_firms().filter(kind=FirmKind.CUSTOMER).exclude(pk__in=invited),
            label="Direct Participating Customer",
            help_text="If it is not listed, add it to the register first.",
        )


class DepositForm(Form):
    reference = forms.CharField(label="Payment reference", max_length=200)
    value = AmountField(label="What the deposit is worth", positive=True)

    def __init__(self, *args: Any, auction: Auction, **kwargs: Any) -> None:
        super().__init__(*args, currency=auction.default.currency, **kwargs)
        if auction.default.currency == auction.rulebook.customer_deposit_currency:
            del self.fields["value"]


class AnswerForm(Form):
    """Grant or refuse a firm's request. `answers` are the choices, of which "refuse" is the one that refuses."""

    reason = TextField(label="Reason", rows=2, help_text=_REASON_HELP)

    def __init__(self, *args: Any, answers: dict[str, str], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["answer"] = forms.ChoiceField(
            label="Your answer", choices=answers.items(), widget=forms.RadioSelect
        )
        self.order_fields(["answer"])


class RulingForm(Form):
    reason = TextField(label="Reason", help_text=_REASON_HELP)


class MarginCallForm(RulingForm):
    amount = AmountField(label="Additional margin", positive=True)
    field_order = ["amount"]


class InvalidateUnseenForm(RulingForm):
    customer = forms.CharField(
        label="Only its bids for this customer",
        max_length=200,
        required=False,
        help_text="The name as the firm writes it in its bids. If empty, all its bids are invalidated.",
    )
    field_order = ["customer"]


class UndertakingForm(Form):
    confidentiality = forms.BooleanField(label=labels.CONFIDENTIALITY, error_messages=_REQUIRED_MESSAGES)
    inside_information = forms.BooleanField(
        label=labels.INSIDE_INFORMATION, error_messages=_REQUIRED_MESSAGES
    )

    def __init__(self, *args: Any, rulebook: Rulebook, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not rulebook.insider_list:
            del self.fields["inside_information"]
