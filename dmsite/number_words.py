"""Amounts in English words, in which a slip of a thousand times is plain to see."""

from decimal import Decimal

from dmsite import money

_SMALL = (
    *("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten", "eleven"),
    *("twelve", "thirteen", "fourteen", "fifteen", "sixteen", "seventeen", "eighteen", "nineteen"),
)
_TENS = ("twenty", "thirty", "forty", "fifty", "sixty", "seventy", "eighty", "ninety")
_SCALES = (
    (15, "quadrillion"),
    (12, "trillion"),
    (9, "billion"),
    (6, "million"),
    (3, "thousand"),
    (2, "hundred"),
)


def amount_in_words(amount: Decimal, currency: str) -> str:
    """An amount of 0 or more as on a cheque: "two million five hundred thousand and 50/100"."""
    places = money.MINOR_PLACES[currency]
    whole, minor = divmod(money.to_units(amount, places), 10**places)
    return f"{_words(whole)} and {minor}/{10**places}" if minor else _words(whole)


def _words(number: int) -> str:
    if number < 20:
        return _SMALL[number]
    if number < 100:
        tens, ones = divmod(number, 10)
        return f"{_TENS[tens - 2]}-{_SMALL[ones]}" if ones else _TENS[tens - 2]
    power, name = next(scale for scale in _SCALES if number >= 10 ** scale[0])
    count, rest = divmod(number, 10**power)
    return f"{_words(count)} {name} {_words(rest)}" if rest else f"{_words(count)} {name}"
