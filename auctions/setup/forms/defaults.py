from decimal import Decimal
from typing import Any, cast

from django import forms

from auctions.rules import RULEBOOKS
from dmsite import money
from dmsite.web.forms import AmountField, Form, TextField
from members.models import Firm, FirmKind
from members.register.queries import active_firms


class ResourcesForm(Form):
    defaulter_margin = AmountField(label="The defaulter's margin", required=False, help_text="Used first.")
    defaulter_fund = AmountField(
        label="The defaulter's guaranty fund contribution", required=False, help_text="Used second."
    )
    house_initial = AmountField(
        label="The clearing house's initial contribution", required=False, help_text="Used third."
    )
    house_insurance = AmountField(
        label="The clearing house's insurance",
        required=False,
        help_text="Used fourth, before any member's fund.",
    )
    house_fund = AmountField(
        label="The clearing house's contribution to the fund",
        required=False,
        help_text="The rulebook places it among the members' funds. ICC calls it the additional collateral deposit.",
    )


class ChangeResourcesForm(ResourcesForm):
    reason = TextField(label="Reason", help_text="It goes on the record.")


class DeclareForm(ResourcesForm):
    defaulter = forms.ModelChoiceField(
        Firm.objects.none(),
        label="The member in default",
        help_text="The amounts below are in its fund's currency.",
    )
    rulebook = forms.ChoiceField(
        choices=[("", "---------"), *((row.id, row.name) for row in RULEBOOKS.values())],
        label="Rulebook",
        help_text="The auction terms that will apply. This cannot be changed later.",
    )
    specific_wwr = forms.BooleanField(
        label="The defaulter is a specific wrong-way-risk participant",
        required=False,
        help_text="ICC only. If so, the members' wrong-way-risk contributions do not count.",
    )
    other_losses = AmountField(
        label="Other losses so far",
        required=False,
        signed=True,
        help_text="Hedging, costs and unpaid variation margin. A gain is negative. You can add more later.",
    )
    field_order = ["defaulter", "rulebook", "specific_wwr"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["defaulter_fund"].help_text = "Used second. If empty, its fund in the register."
        members = active_firms().filter(kind=FirmKind.MEMBER)
        cast("forms.ModelChoiceField[Firm]", self.fields["defaulter"]).queryset = members
        chosen = str(self.data.get("defaulter", ""))
        if chosen.isdecimal() and (defaulter := members.filter(pk=int(chosen)).first()):
            self.set_currency(defaulter.currency)


class CostForm(Form):
    description = forms.CharField(label="What it is", max_length=200)
    amount = AmountField(label="Amount", positive=True)
    direction = forms.ChoiceField(
        label="Which way",
        widget=forms.RadioSelect,
        choices=[("cost", "A cost: the loss grows"), ("gain", "A gain: the loss shrinks")],
    )

    def clean(self) -> dict[str, Any]:
        fields = self.cleaned_data
        if fields.pop("direction", "") == "gain":
            fields["amount"] = money.negated(fields.get("amount") or Decimal(0))
        return fields
