from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from django import forms

from auctions.portfolio.queries.account_summaries import LabelSummary
from dmsite.errors import Refused
from dmsite.records import canonical
from dmsite.web.forms import AmountField, Form, NumberField, TextField


class AccountForm(Form):
    name = forms.CharField(
        label="Name",
        max_length=200,
        help_text="Only managers, auditors and a member that is offered the account see it.",
    )
    margin = AmountField(label="Margin", help_text="It covers this account's loss and nothing else.")


class ChangeAccountForm(AccountForm):
    reason = TextField(label="Reason", rows=2, help_text="It goes on the record.")


def _field_name(label: str) -> str:
    """It follows the label, so a list that has changed meanwhile cannot assign the wrong one."""
    return f"label_{canonical.digest(label)[:16]}"


class AssignLabelsForm(Form):
    """A choice for each label on the page, and one for the unassigned labels that are not on it."""

    def __init__(
        self,
        *args: Any,
        shown: Sequence[LabelSummary],
        others: Sequence[str],
        names: Mapping[str, str],
        **kwargs: Any,
    ) -> None:
        super().__init__(*args, **kwargs)
        self.labels, self.others = {_field_name(row.label): row.label for row in shown}, others
        choices = [("", "Not assigned yet"), *names.items()]
        for row in shown:
            fixed = " Some are on offer, sold or ported, so it cannot move to another account."
            self.fields[_field_name(row.label)] = forms.ChoiceField(
                label=f"Label “{row.label}”" if row.label else "No label",
                choices=choices[1:] if row.account_code else choices,
                initial=row.account_code,
                required=False,
                help_text=f"Positions left to sell: {row.positions:,}.{fixed if row.is_fixed else ''}",
            )
        if others:
            self.fields["others"] = forms.ChoiceField(
                label=f"The {len(others):,} unassigned labels that are not on this page",
                choices=choices,
                required=False,
                help_text="They would all share that account's margin.",
            )

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        if given.get("others") and self.data.get("others_seen") != self.others_digest:
            self.add_error(
                "others", "Those labels have changed since this page was shown. Check, and send it again."
            )
        chosen = dict.fromkeys(self.others, given.get("others"))
        chosen |= {label: given.get(name) for name, label in self.labels.items()}
        return {"assignments": {label: code for label, code in chosen.items() if code}}

    @property
    def others_digest(self) -> str:
        return canonical.digest(list(self.others))

    def add_refusal(self, refusal: Refused) -> None:
        for error in refusal.errors:
            name = _field_name(error.field)
            self.add_error(name if error.field and name in self.fields else None, error.message)


class WeightsForm(Form):
    """A field for each account in the lot, named by its id."""

    def __init__(
        self, *args: Any, names: Mapping[str, str], weights: Mapping[str, Decimal | None], **kwargs: Any
    ) -> None:
        super().__init__(*args, **kwargs)
        for code, weight in weights.items():
            self.fields[code] = NumberField(label=f"Weight of {names[code]}", initial=weight)

    def clean(self) -> dict[str, Any]:
        return {"weights": self.cleaned_data, "seen": self.data.get("seen", "")}
