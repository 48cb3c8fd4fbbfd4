"""Short figures for the eye, such as 654.4m. The exact figure is always near by."""

from decimal import Decimal
from fractions import Fraction

from dmsite import money

_SCALES = ((3, 1, "k"), (6, 1, "m"), (9, 2, "bn"), (12, 2, "tn"))


def format_headline(amount: Decimal) -> str:
    text = money.format_plain(amount)
    if amount.copy_abs() >= 1000:
        for power, places, suffix in _SCALES:
            scaled = money.rounded(Fraction(amount) / 10**power, places)
            text = f"{scaled:,f}{suffix}"
            if scaled.copy_abs() < 1000:
                break
    return text.replace("-", "−")
