"""Filters that print amounts, sizes and times. They round for display and work nothing out."""

from collections.abc import Mapping
from datetime import datetime
from decimal import Decimal
from typing import Any

from django import template
from django.utils.html import format_html

from dmsite import money
from dmsite.db import clock

register = template.Library()
NOTHING = "–"
Number = money.Exact | str | None


@register.filter
def figure(amount: Number, currency: str) -> str:
    return NOTHING if amount is None or amount == "" else money.figure(amount, currency)


@register.filter
def amount(value: Number, currency: str) -> str:
    return (
        NOTHING if value is None or value == "" else money.with_currency(value, currency).replace(" ", "\xa0")
    )


@register.filter
def change(difference: Decimal | str | None, currency: str) -> str:
    """A difference, with its sign either way."""
    if not difference or not Decimal(difference):
        return NOTHING
    digits = money.figure(difference, currency)
    return digits if digits.startswith("−") else f"+{digits}"


@register.filter
def in_words(value: Number, currency: str) -> str:
    return NOTHING if value is None or value == "" else money.in_words(value, currency)


@register.filter
def percent(size: Decimal | int | str | None) -> str:
    return NOTHING if size is None or size == "" else money.percent(size)


@register.filter
def size(value: Decimal | int | str) -> str:
    """A percentage with all four decimals, for a column in which they should line up."""
    return f"{money.rounded(Decimal(value), money.SIZE_PLACES)}%"


@register.filter
def number(value: Decimal | int | str | None) -> str:
    """A count, rate or mark, grouped, with all its decimals."""
    if value is None or value == "":
        return NOTHING
    return format(Decimal(money.plain(value)), ",f").replace("-", "−")


@register.filter
def when(moment: datetime | None) -> str:
    if not moment:
        return NOTHING
    return format_html('<time datetime="{}">{}</time>', moment.isoformat(), clock.written(moment))


@register.filter
def duration(seconds: int | None) -> str:
    """In its two largest units, such as 4 min 5 s."""
    if seconds is None:
        return NOTHING
    minutes, seconds = divmod(max(seconds, 0), 60)
    hours, minutes = divmod(minutes, 60)
    parts = [(hours, "h"), (minutes, "min")] if hours else [(minutes, "min"), (seconds, "s")]
    return " ".join(f"{count} {unit}" for count, unit in parts if count) or "0 s"


@register.filter
def get(mapping: Mapping[Any, Any] | None, key: object) -> Any:
    return mapping.get(key) if mapping else None
