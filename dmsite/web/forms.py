"""Form fields that read numbers as people type them, and times with their zone."""

from datetime import datetime
from decimal import Decimal
from typing import Any

from django import forms
from django.conf import settings
from django.forms.renderers import TemplatesSetting
from django.utils import timezone
from django.utils.functional import lazy
from django.utils.text import format_lazy

from dmsite import money, numbers
from dmsite.errors import Refused

# A field is declared once, and the zone can be changed in the console.
_zone_name = lazy(timezone.get_current_timezone_name, str)


class FormRenderer(TemplatesSetting):
    form_template_name = "forms/form.html"
    field_template_name = "forms/field.html"


class NumberField(forms.CharField):
    """An exact number, not below zero unless `signed`, and not zero either if `positive`."""

    def __init__(self, *, signed: bool = False, positive: bool = False, **options: Any) -> None:
        self.signed, self.positive = signed, positive
        super().__init__(widget=forms.TextInput({"class": "number", "autocomplete": "off"}), **options)

    def read(self, text: str) -> Decimal:
        return numbers.read_typed(text)

    def prepare_value(self, value: object) -> object:
        return numbers.for_typing(value) if isinstance(value, Decimal) else value

    def clean(self, value: Any) -> Decimal | None:
        if not (text := super().clean(value)):
            return None
        try:
            number = self.read(text)
        except Refused as refusal:
            raise forms.ValidationError([error.message for error in refusal.errors]) from None
        if self.positive and number <= 0:
            raise forms.ValidationError("This must be above 0.")
        if number < 0 and not self.signed:
            raise forms.ValidationError("This cannot be negative.")
        return number


class AmountField(NumberField):
    """Money. The form sets `currency`, so that another currency's sign or too many decimals are refused."""

    currency: str | None = None

    def prepare_value(self, value: object) -> object:
        return numbers.grouped_for_typing(value) if isinstance(value, Decimal) else value

    def read(self, text: str) -> Decimal:
        amount = numbers.read_typed(text, currency=self.currency)
        if self.currency and not money.fits_places(amount, places := money.MINOR_PLACES[self.currency]):
            raise Refused(f"An amount in {self.currency} has at most {places} decimals.")
        return amount


class SizeField(NumberField):
    """A percentage of a lot."""

    def __init__(self, *, least: int = 0, most: int = 100, **options: Any) -> None:
        self.least, self.most = least, most
        super().__init__(**options)

    def read(self, text: str) -> Decimal:
        size = numbers.read_typed(text, percent=True)
        if not self.least <= size <= self.most:
            raise Refused(f"This must be from {self.least}% to {self.most}%.")
        if not money.fits_places(size, money.SIZE_PLACES):
            raise Refused(f"A percentage has at most {money.SIZE_PLACES} decimals.")
        return size


class WholeNumberField(NumberField):
    def read(self, text: str) -> Decimal:
        return numbers.read_typed(text, whole=True)


class RateField(NumberField):
    """An exchange rate or a mark, where three decimals are ordinary."""

    def read(self, text: str) -> Decimal:
        return numbers.read_typed(text, rate=True)


class CurrencyField(forms.ChoiceField):
    def __init__(self, **options: Any) -> None:
        options.setdefault("initial", settings.HOUSE_CURRENCY)
        super().__init__(choices=[(code, code) for code in sorted(money.MINOR_PLACES)], **options)


class LocalTimeField(forms.DateTimeField):
    """A time in the clearing house's zone. Django refuses one that a daylight-saving change makes ambiguous."""

    def __init__(self, *, label: str, **options: Any) -> None:
        widget = forms.DateTimeInput({"type": "datetime-local"}, format="%Y-%m-%dT%H:%M")
        super().__init__(label=format_lazy("{} ({})", label, _zone_name()), widget=widget, **options)

    def validate(self, value: datetime | None) -> None:
        super().validate(value)
        if value and not 2000 <= value.year < 3000:
            raise forms.ValidationError("Check the year.")


class TextField(forms.CharField):
    def __init__(self, *, rows: int = 3, max_length: int = 4000, **options: Any) -> None:
        super().__init__(widget=forms.Textarea({"rows": rows}), max_length=max_length, **options)


class MultipleRowsField(forms.ModelMultipleChoiceField):  # type: ignore[type-arg]
    """Django hands the ticked ids to the database as they came, and SQLite fails on a very long one."""

    def clean(self, value: Any) -> Any:
        try:
            return super().clean(value)
        except OverflowError:
            raise forms.ValidationError("Choose from the list.") from None


class Form(forms.Form):
    """A form whose amounts are in `currency`, or else in the currency that is chosen on the form itself."""

    def __init__(self, *args: Any, currency: str | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        chosen = self.data.get(self.add_prefix("currency"))
        self.set_currency(currency or (chosen if chosen in money.MINOR_PLACES else None))
        for field in self.fields.values():
            if currency and isinstance(field, AmountField):
                field.label = f"{field.label} ({currency})"

    def set_currency(self, currency: str | None) -> None:
        for field in self.fields.values():
            if isinstance(field, AmountField):
                field.currency = currency

    def add_refusal(self, refusal: Refused) -> None:
        """Put each error beside its field, or at the top if it has none here."""
        for error in refusal.errors:
            self.add_error(error.field if error.field in self.fields else None, error.message)


class ReasonForm(Form):
    reason = TextField(label="Reason", help_text="It goes on the record.")
