from decimal import Decimal

import pytest

from dmsite.number_words import amount_in_words


@pytest.mark.parametrize(
    ("amount", "currency", "words"),
    [
        ("0", "USD", "zero"),
        ("40", "JPY", "forty"),
        ("1000019.05", "USD", "one million nineteen and 5/100"),
        ("1254000000", "EUR", "one billion two hundred fifty-four million"),
        ("7100.25", "KWD", "seven thousand one hundred and 250/1000"),
        ("2000000000000000000", "USD", "two thousand quadrillion"),
    ],
)
def test_an_amount_in_words(amount, currency, words):
    assert amount_in_words(Decimal(amount), currency) == words
