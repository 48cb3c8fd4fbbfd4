"""Which positions someone means: a filter, and the ticks on its table. Both travel in the query string."""

from functools import cached_property
from typing import Any

from django import forms
from django.db.models import Count, QuerySet, Sum
from django.http import QueryDict

from auctions.models import Default, Lot, Position
from auctions.queries.position_filters import PLACES, cell_of, column_choices, placed
from dmsite.forms import Form
from dmsite.listing import matching

_SEARCHED = ("contract", "description", "group", "offset_set", "terms", "account", "side")


def lot_label(lot: Lot) -> str:
    return f"Auction {lot.auction.number}, lot {lot.code}" + (f": {lot.name}" if lot.name else "")


class PositionFilter(Form):
    where = forms.ChoiceField(label="Where", required=False)
    q = forms.CharField(label="Words", required=False)
    currency = forms.ChoiceField(label="Currency", required=False)
    column = forms.ChoiceField(label="Column", required=False)
    value = forms.CharField(label="Equal to", required=False)

    def __init__(self, query: QueryDict, default: Default, *, usual: str = "left", only: str = "") -> None:
        """`only` holds the filter to one place."""
        data = query.copy()
        data["where"] = only or query.get("where") or usual
        super().__init__(data, auto_id="filter_%s")
        self.default, self.query = default, query
        lots = Lot.objects.filter(auction__default=default).select_related("auction")
        currencies = default.positions.order_by("currency").values_list("currency", flat=True).distinct()
        self.columns = column_choices(default)
        self._offer("where", PLACES | {str(lot.pk): lot_label(lot) for lot in lots})
        self._offer("currency", {"": "Any"} | {code: code for code in currencies})
        self._offer("column", {"": "None"} | self.columns)
        if only:
            self.fields["where"].widget = forms.HiddenInput()

    def _offer(self, name: str, choices: dict[str, str]) -> None:
        field = self.fields[name]
        assert isinstance(field, forms.ChoiceField)
        field.choices = list(choices.items())

    def clean(self) -> dict[str, Any]:
        if self.cleaned_data.get("value") and not self.data.get("column"):
            self.add_error("column", "Choose the column in which to look.")
        return self.cleaned_data

    @cached_property
    def matches(self) -> QuerySet[Position]:
        """A filter with a fault matches nothing, so that it can never widen an action."""
        if not self.is_valid():
            return Position.objects.none()
        given = self.cleaned_data
        rows = matching(placed(self.default, given["where"]), given["q"], _SEARCHED)
        if given["currency"]:
            rows = rows.filter(currency=given["currency"])
        if given["column"]:
            rows = rows.alias(cell=cell_of(given["column"])).filter(cell__iexact=given["value"])
        return rows

    @cached_property
    def chosen(self) -> QuerySet[Position]:
        if self.query.get("take") == "all":
            return self.matches
        ticked = [int(pk) for pk in self.query.getlist("tick") if pk.isdecimal() and len(pk) < 18]
        return self.matches.filter(pk__in=ticked)

    def fingerprint(self) -> str:
        """Tells whether the choice still means the positions that were shown."""
        found = self.chosen.aggregate(rows=Count("pk"), ids=Sum("pk"), contracts=Sum("quantity"))
        return ":".join(map(str, found.values()))

    @property
    def kept(self) -> dict[str, str]:
        """The filter and the order, without the ticks."""
        return {name: self.data[name] for name in (*self.fields, "sort") if self.data.get(name)}
