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
EMPTY_CELL = "–"
Number = money.Exact | str | None


@register.filter
def figure(amount: Number, currency: str) -> str:
    return EMPTY_CELL if amount is None or amount == "" else money.format_amount(amount, currency)


@register.filter
def amount(value: Number, currency: str) -> str:
    return (
        EMPTY_CELL
        if value is None or value == ""
        else money.format_money(value, currency).replace(" ", "\xa0")
    )


@register.filter
def change(difference: Decimal | str | None, currency: str) -> str:
    """A difference, with its sign either way."""
    if not difference or not Decimal(difference):
        return EMPTY_CELL
    digits = money.format_amount(difference, currency)
    return digits if digits.startswith("−") else f"+{digits}"


@register.filter
def in_words(value: Number, currency: str) -> str:
    return EMPTY_CELL if value is None or value == "" else money.format_payment(value, currency)


@register.filter
def winners_payment(value: Number, currency: str) -> str:
    """Follows the word "winners": "receive USD 3,000,000.00"."""
    if value is None or value == "":
        return EMPTY_CELL
    return money.format_payment(value, currency, pays="pay", receives="receive")


@register.filter
def percent(size: Decimal | int | str | None) -> str:
    return EMPTY_CELL if size is None or size == "" else money.format_percent(size)


@register.filter
def size(value: Decimal | int | str) -> str:
    """A percentage with all four decimals, for a column in which they should line up."""
    return f"{money.rounded(Decimal(value), money.SIZE_PLACES)}%"


@register.filter
def number(value: Decimal | int | str | None) -> str:
    """A count, rate or mark, grouped, with all its decimals."""
    if value is None or value == "":
        return EMPTY_CELL
    return format(Decimal(money.format_plain(value)), ",f").replace("-", "−")


@register.filter
def when(moment: datetime | None) -> str:
    if not moment:
        return EMPTY_CELL
    return format_html('<time datetime="{}">{}</time>', moment.isoformat(), clock.format_time(moment))


@register.filter
def duration(seconds: int | None) -> str:
    """In its two largest units, such as 4 min 5 s."""
    if seconds is None:
        return EMPTY_CELL
    minutes, seconds = divmod(max(seconds, 0), 60)
    hours, minutes = divmod(minutes, 60)
    parts = [(hours, "h"), (minutes, "min")] if hours else [(minutes, "min"), (seconds, "s")]
    return " ".join(f"{count} {unit}" for count, unit in parts if count) or "0 s"


@register.filter
def get(mapping: Mapping[Any, Any] | None, key: object) -> Any:
    return mapping.get(key) if mapping else None
