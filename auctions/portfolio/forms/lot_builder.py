from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from django import forms

from auctions.models import Auction
from auctions.portfolio.forms.positions import CountField
from auctions.portfolio.queries.lookalikes import differing_columns
from auctions.portfolio.queries.lot_contents import DraftContents, LotContents
from auctions.portfolio.valuations import Valuation
from auctions.rules.lookalikes import Lookalikes, lookalikes_digest
from dmsite.web.forms import AmountField, Form, MultipleRowsField, RateField, TextField


class ProposeLotsForm(Form):
    def __init__(
        self, *args: Any, columns: Mapping[str, str], has_lots: bool, has_accounts: bool = True, **kwargs: Any
    ) -> None:
        super().__init__(*args, **kwargs)
        choices = list(columns.items())
        self.fields["by"] = forms.ChoiceField(label="One lot for each", choices=choices)
        self.fields["then"] = forms.ChoiceField(
            label="And each", choices=[("", "–"), *choices], required=False
        )
        if has_lots:
            self.fields["afresh"] = forms.BooleanField(
                label="Start again, in place of these lots", required=False
            )
        if has_accounts:
            self.fields["mix"] = forms.BooleanField(label="Let a lot hold several accounts", required=False)

    @property
    def asked(self) -> dict[str, Any]:
        given = self.cleaned_data
        columns = [column for column in dict.fromkeys([given["by"], given["then"]]) if column]
        return {
            "columns": columns,
            "afresh": given.get("afresh", False),
            "mix_accounts": given.get("mix", False),
        }


class PreviewedForm(Form):
    previewed = forms.CharField(widget=forms.HiddenInput)


class LookalikesForm(Form):
    def __init__(self, *args: Any, found: Sequence[Lookalikes], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["publish"] = forms.MultipleChoiceField(
            label="Publish as contract terms",
            choices=[(heading, heading) for heading in differing_columns(found)],
            widget=forms.CheckboxSelectMultiple,
            required=False,
            help_text="Bidders will see a ticked column on every position that is not yet announced, in any lot. "
            "Never tick one that could name a client.",
        )
        self.fields["shown"] = forms.CharField(
            widget=forms.HiddenInput, initial=lookalikes_digest(found), required=False
        )


class SliceForm(Form):
    parts = CountField(label="Number of slices", positive=True, initial=2)


class ExcusedLotForm(Form):
    def __init__(self, *args: Any, auction: Auction, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["name"] = forms.CharField(
            label="The new lot's description", max_length=200, required=False
        )
        self.fields["members"] = MultipleRowsField(
            auction.parties.filter(member=None),
            label="Members to excuse",
            widget=forms.CheckboxSelectMultiple,
        )
        self.fields["whole_sets"] = forms.BooleanField(
            label="Bring the rest of their offset sets too, with their hedges", required=False, initial=True
        )
        self.fields["reason"] = TextField(
            label="Why they are excused", rows=2, help_text="It goes on the record."
        )


class RatesForm(Form):
    def __init__(self, *args: Any, contents: DraftContents, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial = dict(contents.known_rates)
        for code in contents.foreign_currencies:
            label = f"{contents.auction.default.currency} for one {code}"
            self.fields[code] = RateField(label=label, positive=True, required=False)

    @property
    def rates(self) -> dict[str, Decimal]:
        if self.is_bound and not self.is_valid():
            return {}
        given = self.cleaned_data if self.is_bound else self.initial
        return {code: given[code] for code in self.fields if given.get(code)}


class ConfirmValuesForm(Form):
    """A row for each lot. One that is not up to date starts from its suggestions, ticked."""

    def __init__(
        self, *args: Any, contents: DraftContents, rates: Mapping[str, Decimal], **kwargs: Any
    ) -> None:
        super().__init__(*args, **kwargs)
        self.rows = [self._row(one, rates) for one in contents.lots if one.held]

    def _row(self, one: LotContents, rates: Mapping[str, Decimal]) -> dict[str, Any]:
        lot, currency = one.lot, one.lot.auction.default.currency
        margin, mark = suggested = one.suggestions(rates)
        if one.is_confirmed:
            margin, mark = lot.margin, lot.mark
        fields = {
            "take": forms.BooleanField(required=False, initial=bool(margin) and not one.is_confirmed),
            "margin": AmountField(required=False, positive=True, initial=margin or lot.margin),
            "mark": AmountField(required=False, signed=True, initial=lot.mark if mark is None else mark),
            "contents": forms.CharField(widget=forms.HiddenInput, initial=one.digest, required=False),
        }
        for name, field in fields.items():
            if isinstance(field, AmountField):
                field.currency = currency if name == "margin" else lot.currency
                field.widget.attrs["aria-label"] = f"The {name} of lot {lot.code} ({field.currency})"
            self.fields[f"{name}_{lot.pk}"] = field
        fields["take"].widget.attrs["aria-label"] = f"Confirm lot {lot.code}"
        return {"one": one, "suggested": suggested} | {name: self[f"{name}_{lot.pk}"] for name in fields}

    def clean(self) -> dict[str, Any]:
        given, valuations = self.cleaned_data, {}
        for row in self.rows:
            pk = row["one"].lot.pk
            figures = [given.get(f"{name}_{pk}") for name in ("margin", "mark")]
            if given.get(f"take_{pk}"):
                valuations[pk] = Valuation(figures[0], figures[1], given.get(f"contents_{pk}", ""))
            elif figures != [row["margin"].initial, row["mark"].initial] and not self.errors:
                self.add_error(f"take_{pk}", "Tick this lot to keep what you typed.")
        return {"valuations": valuations}
