"""Entering, filtering, moving, splitting and selling positions."""

from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property
from typing import Any

from django import forms
from django.db.models import Count, QuerySet, Sum
from django.http import QueryDict

from auctions.models import AuctionState, Default, Lot, Position
from auctions.portfolio.queries.accounts import account_names, label_accounts
from auctions.portfolio.queries.positions import (
    LOCATIONS,
    column_choices,
    column_expression,
    headings_of,
    positions_at,
)
from auctions.rules.contracts import is_reserved_heading, sign_of_side
from dmsite import money
from dmsite.web.forms import (
    AmountField,
    CurrencyField,
    Form,
    RateField,
    SizeField,
    TextField,
    WholeNumberField,
)
from dmsite.web.tables import search_queryset

NO_LOT, NEW_LOT = "none", "new"

_SEARCHED = ("contract", "description", "group", "offset_set", "terms", "account", "side")


class CountField(WholeNumberField):
    def clean(self, value: Any) -> Any:
        number = super().clean(value)
        return None if number is None else int(number)


class DraftLotField(forms.ChoiceField):
    """Gives a draft lot, None, or `NEW_LOT`."""

    def __init__(self, default: Default, *, label: str, new: bool = True, **options: Any) -> None:
        drafts = Lot.objects.filter(auction__default=default, auction__state=AuctionState.DRAFT)
        self.lots = {str(lot.pk): lot for lot in drafts.select_related("auction__default")}
        choices = {NEW_LOT: "A new lot"} if new else {}
        choices |= {NO_LOT: "No lot (unassigned)"} | {pk: lot_label(lot) for pk, lot in self.lots.items()}
        gone = {"invalid_choice": "That lot has been announced or removed. Choose another."}
        super().__init__(label=label, choices=list(choices.items()), error_messages=gone, **options)

    def clean(self, value: Any) -> Lot | str | None:
        chosen = super().clean(value)
        return NEW_LOT if chosen == NEW_LOT else self.lots.get(chosen)


class TermsField(TextField):
    """A line for each term, such as "Strike: 70". A heading with nothing after it is dropped."""

    def prepare_value(self, value: object) -> object:
        if isinstance(value, dict):
            return "\n".join(f"{heading}: {text}" for heading, text in value.items())
        return value

    def clean(self, value: Any) -> dict[str, str]:
        typed = super().clean(value)
        # Left as they were, the terms stay exact, even with a colon in a heading or a line break in a text.
        if self.initial and typed.split() == str(self.prepare_value(self.initial)).split():
            return {heading: text for heading, text in self.initial.items() if text}
        terms: dict[str, str] = {}
        for line in filter(str.strip, typed.splitlines()):
            heading, colon, text = map(str.strip, line.partition(": " if ": " in line else ":"))
            if not (heading and colon):
                raise forms.ValidationError(
                    f"“{line.strip()}” needs a heading and a colon, as in “Strike: 70”."
                )
            if text and is_reserved_heading(heading):
                raise forms.ValidationError(
                    f"A term cannot be called “{heading}”. A position has that already."
                )
            if heading.casefold() in map(str.casefold, terms):
                raise forms.ValidationError(f"“{heading}” is given twice.")
            if text:
                terms[heading] = text
        return terms


class OtherCurrencyField(forms.ChoiceField):
    def __init__(self, *, label: str) -> None:
        choices = [("", "The position's own"), *((code, code) for code in sorted(money.MINOR_PLACES))]
        super().__init__(label=label, choices=choices, required=False)


class PositionForm(Form):
    contract = forms.CharField(label="Contract", max_length=500)
    description = forms.CharField(label="Description", max_length=2000, required=False)
    terms = TermsField(
        label="Contract terms",
        required=False,
        rows=5,
        max_length=40_000,
        help_text="One on each line, such as “Strike: 70”. Bidders see them. Those left blank are dropped.",
    )
    quantity = CountField(
        label="Quantity", signed=True, help_text="Whole contracts, or the notional, with a minus if short."
    )
    notional = forms.BooleanField(label="That is a notional", required=False)
    side = forms.CharField(
        label="Side in words",
        max_length=200,
        required=False,
        help_text="What bidders read beside the quantity, such as “Sold protection”. It does not set the sign.",
    )
    currency = CurrencyField(label="Currency")
    margin = AmountField(label="Margin", required=False, help_text="Of the whole position.")
    margin_currency = OtherCurrencyField(label="Currency of the margin")
    mark = RateField(label="Mark", required=False, signed=True, help_text="The latest value of one contract.")
    value = AmountField(
        label="Or the value of the whole position",
        required=False,
        signed=True,
        help_text="With a minus if its holder would pay to be rid of it.",
    )
    value_currency = OtherCurrencyField(label="Currency of the mark or value")
    account = forms.CharField(
        label="The defaulter's account", max_length=500, required=False, help_text="Bidders never see it."
    )
    group = forms.CharField(label="Liquidity group", max_length=500, required=False)
    offset_set = forms.CharField(
        label="Offset set",
        max_length=500,
        required=False,
        help_text="A name shared by positions that offset each other, and so are sold together.",
    )
    hedge = forms.BooleanField(label="This is a hedge that the clearing house put on", required=False)

    def __init__(self, *args: Any, default: Default, position: Position | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.position = position
        if position:
            self.initial = {name: getattr(position, name) for name in self.fields} | {"lot": position.lot_id}
        # The book's headings are offered, so that a hedge's terms land in the same columns.
        own = self.initial.pop("terms", {})
        self.fields["terms"].initial = own | {
            name: "" for name in headings_of(default, "terms") if name not in own
        }
        self.initial.setdefault("currency", default.currency)
        if default.accounts.exists():
            self.fields["account"] = _account_field(default, position)
        if not position:
            self.fields["cost"] = cost = AmountField(
                label=f"What the hedge cost ({default.currency})",
                required=False,
                signed=True,
                help_text="Premium and fees, with a minus if money came in. It is booked to the hedge's account.",
            )
            cost.currency = default.currency
        self.fields["lot"] = DraftLotField(default, label="Lot", new=False, required=False)
        for name in ("margin", "value"):
            field, currency = self.fields[name], self.data.get(f"{name}_currency")
            if isinstance(field, AmountField) and currency in money.MINOR_PLACES:
                field.currency = currency

    def clean(self) -> dict[str, Any]:
        given, was = self.cleaned_data, self.position
        if given.get("mark") is not None and given.get("value") is not None:
            self.add_error("value", "Give a mark or the whole position's value, not both.")
        for name in ("margin_currency", "value_currency"):
            if given.get(name) == given.get("currency"):
                given[name] = ""
        side, quantity = given.get("side"), given.get("quantity")
        if side and quantity:
            is_as_before = was is not None and was.side == side
            sign = was.quantity if was and is_as_before else sign_of_side(side)
            if sign * quantity < 0:
                self.add_error(
                    "side", f"“{side}” goes with a {'positive' if sign > 0 else 'negative'} quantity."
                )
        return given


def _account_field(default: Default, position: Position | None) -> forms.ChoiceField:
    """Once there are customer accounts, a label is chosen and not typed."""
    names = account_names(default)
    choices = {
        label: names[code] if label in (code, names[code]) else f"{names[code]}, labelled {label}"
        for label, code in label_accounts(default.pk).items()
        if label
    }
    is_blank = bool(position and not position.account)
    choices = {"": "No label" if is_blank else "---------"} | choices
    if position:
        choices.setdefault(position.account, position.account)
    return forms.ChoiceField(
        label="The defaulter's account",
        choices=list(choices.items()),
        required=not is_blank,
        help_text="Bidders never see it.",
    )


class MoveForm(Form):
    def __init__(self, *args: Any, default: Default, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["lot"] = DraftLotField(default, label="Move them to")


class SplitForm(Form):
    percent = SizeField(label="Percentage of each (%)", required=False, positive=True)
    contracts = CountField(label="Or contracts, or notional, of each", required=False, positive=True)

    def __init__(self, *args: Any, default: Default, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["lot"] = DraftLotField(default, label="That part goes to", initial=NO_LOT)


class SaleForm(Form):
    description = forms.CharField(label="To whom, and how", max_length=500)
    direction = forms.ChoiceField(
        label="Who pays",
        widget=forms.RadioSelect,
        choices=[
            ("pays", "The clearing house pays the buyer, which adds to the loss"),
            ("receives", "The clearing house receives from the buyer, which lessens the loss"),
        ],
    )
    amount = AmountField(label="Amount for all of them")

    def clean(self) -> dict[str, Any]:
        if self.cleaned_data.pop("direction", "") == "receives" and "amount" in self.cleaned_data:
            self.cleaned_data["amount"] = money.negated(self.cleaned_data["amount"])
        return self.cleaned_data


class RevalueLotForm(Form):
    """What an announced lot is worth once its contracts have changed. `counted` can each be taken in part."""

    def __init__(self, *args: Any, lot: Lot, counted: Sequence[Position] = (), **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for position in counted:
            self.fields[f"count_{position.pk}"] = CountField(
                label=f"{'Notional' if position.notional else 'Contracts'} of {position.label} to withdraw",
                initial=Decimal(abs(position.quantity)),
                help_text=f"The lot is {'long' if position.quantity > 0 else 'short'} {abs(position.quantity):,}.",
            )
        self._ask("margin", "The lot's new margin", lot.margin, lot.auction.default.currency, positive=True)
        self._ask("mark", "The lot's new mark", lot.mark, lot.currency, signed=True)
        if lot.auction.rulebook.price_limits:
            prices = {name: Decimal(price) for name, price in lot.limits().items()}
            for name in ("reserve_price", "maximum_price"):
                label = f"New secret {name.replace('_', ' ')}"
                self._ask(name, label, prices.get(name), lot.currency, signed=True)
        self.fields["reason"] = TextField(label="Reason", rows=2, help_text="Every participant reads it.")

    def _ask(self, name: str, label: str, was: Decimal | None, currency: str, **options: bool) -> None:
        now = "It has none now." if was is None else f"It is {money.format_money(was, currency)} now."
        if options.get("signed"):
            now += " A price for 100%, negative if the buyer is paid."
        field = AmountField(
            label=f"{label} ({currency})", required=False, initial=was, help_text=now, **options
        )
        field.currency = currency
        self.fields[name] = field

    def clean(self) -> dict[str, Any]:
        reserve, maximum = (self.cleaned_data.get(name) for name in ("reserve_price", "maximum_price"))
        if reserve is not None and maximum is not None and reserve >= maximum:
            self.add_error("maximum_price", "This must be above the reserve price, or no bid could win.")
        return self.cleaned_data


class AddContractsForm(RevalueLotForm):
    same_contracts = forms.BooleanField(
        label="Rows that look the same to a bidder are the same contract, whatever their private columns say",
        required=False,
    )


def lot_label(lot: Lot) -> str:
    return f"Auction {lot.auction.number}, lot {lot.code}" + (f": {lot.name}" if lot.name else "")


class PositionFilterForm(Form):
    where = forms.ChoiceField(label="Where", required=False)
    q = forms.CharField(label="Search", required=False)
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
        self._offer("where", LOCATIONS | {str(lot.pk): lot_label(lot) for lot in lots})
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
        """A filter with an error matches nothing, so that it can never widen an action."""
        if not self.is_valid():
            return Position.objects.none()
        given = self.cleaned_data
        rows = search_queryset(positions_at(self.default, given["where"]), given["q"], _SEARCHED)
        if given["currency"]:
            rows = rows.filter(currency=given["currency"])
        if given["column"]:
            rows = rows.alias(cell=column_expression(given["column"])).filter(cell__iexact=given["value"])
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
