from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from django import forms

from dmsite.web.forms import AmountField, Form, NumberField
from waterfall.dashboard.queries.outlook import WhatIf

MOST_TIMES = 100


class ProjectionForm(Form):
    """A default's two controls. Without `members` (id to name), it has only the first."""

    times = NumberField(label="Sell the rest at its value, less this many times its margin", required=False)
    member = forms.ChoiceField(label="Let another member fail", required=False)
    loss = AmountField(label="Its loss beyond margin", required=False)

    def __init__(self, data: Mapping[str, Any], *, currency: str, members: Mapping[str, str]) -> None:
        super().__init__(data, currency=currency, label_suffix="")
        self.fields["times"].widget.attrs |= {"inputmode": "decimal", "placeholder": "0"}
        choice = self.fields["member"]
        assert isinstance(choice, forms.ChoiceField)
        choice.choices = [("", "No other member"), *sorted(members.items(), key=lambda each: each[1])]
        if not members:
            del self.fields["member"], self.fields["loss"]

    def clean_times(self) -> Decimal:
        times: Decimal = self.cleaned_data["times"] or Decimal(0)
        if times > MOST_TIMES:
            raise forms.ValidationError(f"This must be from 0 to {MOST_TIMES}.")
        return times

    def clean(self) -> None:
        data = self.cleaned_data
        if data.get("member") and "loss" in data and data["loss"] is None:
            self.add_error("loss", "Give that member's loss. It may be 0.")

    def what_if(self) -> WhatIf:
        """Nothing is tried while a field has an error."""
        if not self.is_valid():
            return WhatIf()
        data = self.cleaned_data
        if data.get("member"):
            return WhatIf(data["times"], data["member"], data["loss"])
        return WhatIf(data["times"])
