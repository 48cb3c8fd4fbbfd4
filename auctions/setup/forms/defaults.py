from decimal import Decimal
from typing import Any, cast

from django import forms

from auctions.models import RESOURCES, AuctionState, Default
from auctions.portfolio.queries.accounts import HOUSE_ACCOUNT_NAME
from auctions.rules import RULEBOOKS
from auctions.setup.queries.declarations import registered_resources
from dmsite import money
from dmsite.web.forms import AmountField, Form, LocalTimeField, TextField
from members.models import Firm, FirmKind
from members.register.queries import active_firms


class DefaulterResourcesForm(Form):
    defaulter_margin = AmountField(
        label="The defaulter's margin",
        required=False,
        help_text="Of its house account, and used first. Customer accounts have their own, under Accounts.",
    )
    defaulter_fund = AmountField(
        label="The defaulter's guaranty fund contribution", required=False, help_text="Used second."
    )


class DrillResourcesForm(Form):
    """Only a drill has figures of its own."""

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


class ChangeResourcesForm(DefaulterResourcesForm):
    def __init__(self, *args: Any, default: Default, **kwargs: Any) -> None:
        shown = {name: getattr(default, name) for name in RESOURCES}
        super().__init__(*args, currency=default.currency, initial=shown, **kwargs)
        registered = registered_resources(default.currency)
        if default.is_drill:
            self.fields.update(DrillResourcesForm(currency=default.currency).fields)
        elif any(shown[name] != amount for name, amount in registered.items()):
            initial, insurance, fund = (
                money.format_money(each, default.currency) for each in registered.values()
            )
            self.fields["from_register"] = forms.BooleanField(
                label="Take the clearing house's resources from the register again",
                required=False,
                help_text=f"It now has an initial contribution of {initial}, insurance of {insurance}, and a "
                f"contribution to the fund of {fund}.",
            )
        self.fields["reason"] = TextField(label="Reason", help_text="It goes on the record.")


class _DefaulterForm(DefaulterResourcesForm):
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
        self.fields["defaulter_fund"].help_text = (
            "Used second. If empty, its fund and wrong-way-risk contribution in the register, less what it has "
            "to replenish."
        )
        members = active_firms().filter(kind=FirmKind.MEMBER)
        cast("forms.ModelChoiceField[Firm]", self.fields["defaulter"]).queryset = members
        chosen = str(self.data.get("defaulter", ""))
        if chosen.isdecimal() and (defaulter := members.filter(pk=int(chosen)).first()):
            self.set_currency(defaulter.currency)


class DeclareForm(DrillResourcesForm, _DefaulterForm):
    """For a drill."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in DrillResourcesForm.base_fields:
            self.fields[name].help_text = f"{self.fields[name].help_text} If empty, the register's."


class DeclarationForm(_DefaulterForm):
    grounds = TextField(label="Grounds", help_text="What the member failed to do, and under which rule.")
    authorised_by = forms.CharField(
        label="Who authorised it", max_length=200, help_text="The officer or the body that took the decision."
    )
    regulator_told_at = LocalTimeField(
        label="When the regulator was told",
        required=False,
        help_text="If it has not been, record this later.",
    )
    field_order = [*_DefaulterForm.field_order, "grounds", "authorised_by", "regulator_told_at"]


class ApproveDeclarationForm(Form):
    seen = forms.CharField(widget=forms.HiddenInput)


class RegulatorForm(Form):
    regulator_told_at = LocalTimeField(label="When the regulator was told")


class CostForm(Form):
    description = forms.CharField(label="What it is", max_length=200)
    amount = AmountField(label="Amount", positive=True)
    direction = forms.ChoiceField(
        label="Which way",
        widget=forms.RadioSelect,
        choices=[("cost", "A cost: the loss grows"), ("gain", "A gain: the loss shrinks")],
    )

    def __init__(self, *args: Any, default: Default, **kwargs: Any) -> None:
        super().__init__(*args, currency=default.currency, **kwargs)
        self.is_concluded = bool(default.concluded_at)
        if self.is_concluded:
            self.initial["direction"] = "gain"
        if default.accounts.exists():
            self.fields["account"] = forms.ModelChoiceField(
                default.accounts.all(), label="Account", required=False, empty_label=HOUSE_ACCOUNT_NAME
            )
        if (released := default.auctions.filter(state=AuctionState.RELEASED)).exists():
            self.fields["concerns"] = forms.ModelChoiceField(
                released,
                label="The auction that it concerns",
                required=False,
                empty_label="None in particular",
                help_text="A statement can then charge or return it in that auction's order.",
            )

    def clean(self) -> dict[str, Any]:
        fields = self.cleaned_data
        if self.is_concluded and fields.get("direction") == "cost":
            self.add_error(
                "direction", "The default has been concluded, so only a gain or a recovery can be recorded."
            )
        if fields.pop("direction", "") == "gain":
            fields["amount"] = money.negated(fields.get("amount") or Decimal(0))
        return fields
