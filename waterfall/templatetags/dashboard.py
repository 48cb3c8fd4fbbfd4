from decimal import Decimal

from django import template
from django.utils.html import format_html

from dmsite import money
from dmsite.headlines import format_headline
from dmsite.templatetags.figures import amount

register = template.Library()


@register.filter
def short(value: Decimal, currency: str) -> str:
    """USD 654.4m, with the exact figure for whoever points at it."""
    exact = money.format_money(value, currency)
    return format_html('<span title="{}">{}\xa0{}</span>', exact, currency, format_headline(value))


@register.filter
def headline(value: Decimal, currency: str) -> str:
    """The exact figure, which the stylesheet puts under the short one."""
    return format_html(
        '<span class="headline"><small>{}</small> <span aria-hidden="true">{}\xa0{}</span></span>',
        amount(value, currency),
        currency,
        format_headline(value),
    )
