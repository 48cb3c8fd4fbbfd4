from decimal import Decimal
from typing import Any, cast

from django import forms
from django.db.models import Q
from django.forms.models import model_to_dict
from django.http import QueryDict

from dmsite.records import canonical
from dmsite.web.forms import AmountField, CurrencyField, Form
from members.models import Firm, FirmKind
from members.register import queries

_NEW_GROUPS = (1, 2)


class _FirmForm(Form):
    code = forms.CharField(
        label="Id", max_length=100, help_text="How files and the API name the firm. It cannot change later."
    )
    name = forms.CharField(label="Name", max_length=200)
    email = forms.EmailField(
        label="Contact e-mail", required=False, max_length=254, help_text="Told of every change of access."
    )
    lei = forms.CharField(label="Legal entity identifier (LEI)", required=False, max_length=100)

    def __init__(self, data: QueryDict | None, firm: Firm | None) -> None:
        super().__init__(data, initial=model_to_dict(firm) if firm else {})
        self.fields["code"].disabled = firm is not None


class CustomerForm(_FirmForm):
    def __init__(self, data: QueryDict | None, firm: Firm | None) -> None:
        super().__init__(data, firm)
        current = Q(pk=firm.clearing_member_id if firm else 0)
        self.fields["clearing_member"] = forms.ModelChoiceField(
            Firm.objects.filter(Q(kind=FirmKind.MEMBER, is_active=True, defaulted_at=None) | current),
            label="Its member",
            empty_label="Choose a member",
            help_text="The member that clears whatever this customer wins.",
        )


class MemberForm(_FirmForm):
    """With a margin field for each liquidity group in the register, and room to name new groups."""

    currency = CurrencyField(label="Currency", help_text="Of every amount on this form.")
    fund = AmountField(label="Guaranty fund", help_text="What it has paid in towards others' defaults.")
    wwr_fund = AmountField(
        label="Wrong-way risk fund",
        required=False,
        help_text="Its specific wrong-way risk contribution, where the rulebook has one.",
    )
    assessment = AmountField(
        label="Assessment", required=False, help_text="The most that it can be called for beyond its fund."
    )
    affiliate_group = forms.CharField(
        label="Affiliate group",
        required=False,
        max_length=200,
        help_text="Members in the same group may transfer their requirements to one another.",
    )

    def __init__(self, data: QueryDict | None, firm: Firm | None) -> None:
        super().__init__(data, firm)
        # Named by the group, not by its place, which could shift while the form is open.
        self.groups = {f"margin_{canonical.digest(name)[:12]}": name for name in queries.liquidity_groups()}
        for key, group in self.groups.items():
            self._add_amount(key, f"Margin in {group}")
            if firm and group in firm.margins:
                self.initial[key] = Decimal(firm.margins[group])
        for number in _NEW_GROUPS:
            self.fields[f"new_group_{number}"] = forms.CharField(
                label=f"New liquidity group {number}", required=False, max_length=100
            )
            self._add_amount(f"new_margin_{number}", f"Margin in new group {number}")

    def _add_amount(self, key: str, label: str) -> None:
        self.fields[key] = field = AmountField(label=label, required=False)
        field.currency = cast(AmountField, self.fields["fund"]).currency

    def sections(self) -> dict[str, list[forms.BoundField]]:
        return {
            "firm": [self[name] for name in ("code", "name", "email", "lei", "affiliate_group")],
            "resources": [self[name] for name in ("currency", "fund", "wwr_fund", "assessment")],
            "margins": [self[key] for key in self.groups],
            "new_groups": [self[f"new_{part}_{n}"] for n in _NEW_GROUPS for part in ("group", "margin")],
        }

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        margins = {group: amount for key, group in self.groups.items() if (amount := data.pop(key, None))}
        known = {group.casefold(): group for group in self.groups.values()}
        for number in _NEW_GROUPS:
            group_key, amount_key = f"new_group_{number}", f"new_margin_{number}"
            group, amount = " ".join(data.pop(group_key, "").split()), data.pop(amount_key, None)
            group = known.setdefault(group.casefold(), group)
            if group in margins:
                self.add_error(group_key, f"{group} already has a margin on this form.")
            elif amount and not group:
                self.add_error(group_key, "Name the liquidity group of this margin.")
            elif amount:
                margins[group] = amount
            elif group and amount_key not in self.errors:
                self.add_error(amount_key, f"Give the margin in {group}, above 0.")
        return {name: value for name, value in data.items() if value is not None} | {"margins": margins}
