from collections.abc import Sequence
from datetime import date
from typing import Any
from uuid import uuid4

from django import forms

from dmsite import money
from dmsite.web.forms import AmountField, Form
from waterfall.replenishment.actions import KINDS
from waterfall.replenishment.queries import Debt


class CallForm(Form):
    kinds = forms.MultipleChoiceField(label="Call for", widget=forms.CheckboxSelectMultiple)
    due_on = forms.DateField(
        label="Due by the end of",
        widget=forms.DateInput({"type": "date"}, format="%Y-%m-%d"),
        help_text="What is unpaid after this day shows as overdue.",
    )

    def __init__(self, *args: Any, uncalled: Sequence[Debt]) -> None:
        kinds = {kind: label for kind, label in KINDS.items() if any(debt.kind == kind for debt in uncalled)}
        super().__init__(*args, initial={"kinds": list(kinds)})
        self.fields["kinds"].choices = kinds  # type: ignore[attr-defined]

    def clean_due_on(self) -> date:
        due_on: date = self.cleaned_data["due_on"]
        if due_on.year >= 3000:
            raise forms.ValidationError("Check the year.")
        return due_on


class PaymentForm(Form):
    # Not a choice field: a form that is sent twice may name a debt that it has just paid off.
    debt = forms.CharField(label="Payment for", max_length=1000)
    amount = AmountField(label="Amount received", positive=True)
    reference = forms.CharField(
        label="Reference", max_length=200, help_text="Such as the wire's. The firm sees it."
    )
    key = forms.UUIDField(widget=forms.HiddenInput, initial=uuid4)

    def __init__(self, *args: Any, currency: str, owed: Sequence[Debt], chosen: str) -> None:
        super().__init__(*args, currency=currency, initial={"debt": chosen})
        choices = [
            (str(debt.key), f"{debt.name}: {debt.label} ({money.format_money(debt.owed, currency)} owed)")
            for debt in owed
        ]
        self.fields["debt"].widget = forms.Select(choices=[("", "Choose…"), *choices])
