"""What a firm asks of the clearing house or of an affiliate, and its answers."""

from collections.abc import Sequence
from typing import Any

from django import forms

from auctions import labels
from auctions.bidding.forms.bid_form import AMOUNT_FIELDS, BidFormRow
from auctions.bidding.queries import BidLine
from auctions.models import Party
from auctions.parties.queries.requests import affiliates_of, excusable_lots
from dmsite.web.forms import Form, TextField


class ExcusalForm(Form):
    def __init__(self, *args: Any, party: Party) -> None:
        super().__init__(*args)
        grounds = [(ground.value, labels.GROUND_LABELS[ground]) for ground in party.auction.rulebook.grounds]
        self.fields["lot"] = forms.ModelChoiceField(excusable_lots(party), empty_label="Choose")
        self.fields["ground"] = forms.ChoiceField(choices=grounds, widget=forms.RadioSelect)
        self.fields["reason"] = TextField(label="Why it applies", help_text="It goes on the record.")


class TransferForm(Form):
    def __init__(self, *args: Any, party: Party) -> None:
        super().__init__(*args)
        self.fields["taker"] = forms.ModelChoiceField(
            affiliates_of(party), label="Affiliate", widget=forms.RadioSelect
        )


class TransferAnswerForm(Form):
    granted = forms.TypedChoiceField(
        label="Your answer",
        choices=[("yes", "Take over its requirements"), ("no", "Decline")],
        coerce=lambda answer: answer == "yes",
        widget=forms.RadioSelect,
    )


class AgreementForm(Form):
    accepted = forms.BooleanField(
        label=labels.CUSTOMER_AGREEMENT, error_messages={"required": "You must accept this to take part."}
    )


class MistakeForm(Form):
    """Its cleaned fields are the arguments of `report_mistake`."""

    bid_number = forms.TypedChoiceField(label="The mistaken bid", coerce=int, widget=forms.RadioSelect)
    explanation = TextField(label="What went wrong")
    size = forms.CharField(label="Size that was meant (% of lot)", required=False)
    direction = forms.ChoiceField(
        label="Pay or Receive",
        required=False,
        choices=[("", "Choose"), ("pay", "Pay"), ("receive", "Receive")],
    )
    cash = forms.CharField(label="Cash that was meant, for that size", required=False)

    def __init__(self, *args: Any, lines: Sequence[BidLine], can_correct: bool) -> None:
        super().__init__(*args)
        self.lines = {int(line.number): line for line in lines}
        choice = self.fields["bid_number"]
        assert isinstance(choice, forms.ChoiceField)
        choice.choices = [(number, f"Bid {number}: {line.sentence}") for number, line in self.lines.items()]
        for name in () if can_correct else AMOUNT_FIELDS:
            del self.fields[name]

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        typed = {name: given.pop(name, "") for name in AMOUNT_FIELDS}
        if any(typed.values()) and (line := self.lines.get(given.get("bid_number", 0))):
            row = BidFormRow.blank(line.bid["lot"])
            row.typed |= typed
            meant = row.read(line.currency)
            for name, messages in row.errors.items():
                self.add_error(name, forms.ValidationError(list(messages)))
            given["correction"] = meant and {name: meant[name] for name in ("size", "cash")}
        return given
