from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dmsite.errors import Refused
from dmsite.numbers import for_typing, grouped_for_typing, read_typed

USD, SIZE, WHOLE, RATE = {"currency": "USD"}, {"percent": True}, {"whole": True}, {"rate": True}


@pytest.mark.parametrize(
    "text",
    [
        "1250000.5",
        "1,250,000.50",
        "1.250.000,50",
        "1 250 000,50",
        "1\xa0250\xa0000,5",
        "1\u202f250\u202f000.5",
        "1'250'000.50",
        "1’250’000.50",
        "12,50,000.50",
        "１，２５０，０００．５",
        "١٬٢٥٠٬٠٠٠٫٥",
        " +1250000,5 ",
        "$1,250,000.50",
        "US$ 1,250,000.50",
        "1.250.000,50 usd",
        "USD $1250000.50",
    ],
)
def test_every_usual_spelling_gives_the_same_amount(text):
    assert read_typed(text, currency="USD") == Decimal("1250000.5")


@pytest.mark.parametrize(
    "text", ["-12.5", "−12,5", "– 12.5", "12.50-", "(12.50)", "($12.50)", "$(12.5)", "$-12.5"]
)
def test_every_usual_negative_is_negative(text):
    assert read_typed(text, currency="USD") == Decimal("-12.5")


@pytest.mark.parametrize(
    ("text", "field", "value"),
    [
        ("250,000", USD, "250000"),
        ("0.125", USD, "0.125"),
        ("1234.567", USD, "1234.567"),
        ("1.250.000,-", USD, "1250000"),
        ("Rs.500", {"currency": "INR"}, "500"),
        ("33.333", SIZE, "33.333"),
        ("33,333 %", SIZE, "33.333"),
        ("1.085", RATE, "1.085"),
        ("1,0850", RATE, "1.085"),
        ("12.500", WHOLE, "12500"),
        ("12,000", WHOLE, "12000"),
    ],
)
def test_a_number_with_one_possible_reading_is_not_questioned(text, field, value):
    assert read_typed(text, **field) == Decimal(value)


@pytest.mark.parametrize(
    ("text", "field", "cause"),
    [
        ("250.000", USD, "may be 250000 or 250. Write 250000"),
        ("250,125", {"currency": "KWD"}, "or 250.1250 if"),
        ("1,085", RATE, "ambiguous"),
        ("12.000", WHOLE, "ambiguous"),
        ("12.5", WHOLE, "not a whole number"),
        ("1.23E+08", USD, "shortened"),
        ("€5", USD, "must be in USD"),
        ("HK$5", USD, "must be in USD"),
        ("EUR 5 USD", {}, "two currencies"),
        ("5%", USD, "percentage"),
        ("$5", SIZE, "amount of money"),
        ("2.5m", USD, "without words"),
        ("500 CR", USD, "without words"),
        ("NaN", USD, "not a number"),
        ("250¹", USD, "not a number"),
        ("1_000", USD, "not a number"),
        ("10-20", USD, "not a number"),
        ("(5", USD, "not a number"),
        ("(-5)", USD, "two signs"),
        ("1,25,0", USD, "no usual way"),
        ("21.12.2026", USD, "no usual way"),
        ("20 25", USD, "no usual way"),
        ("1" * 19, USD, "at most 18 digits"),
        ("1" * 5000, USD, "too long"),
        (" ", USD, "Enter a number"),
    ],
)
def test_a_doubtful_number_is_refused_with_its_cause(text, field, cause):
    with pytest.raises(Refused, match=cause):
        read_typed(text, **field)


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.integers(-(10**6), 10**6) | st.integers(-(10**17), 10**17), st.integers(0, 6))
def test_a_prefilled_value_reads_back_exactly_in_any_field(units, places):
    value = Decimal(units).scaleb(-places)
    for field in ({}, USD, {"currency": "KWD"}, SIZE, RATE):
        assert read_typed(for_typing(value), **field) == value
        assert read_typed(grouped_for_typing(value), **field) == value


def test_a_prefilled_amount_is_grouped():
    assert grouped_for_typing(Decimal("2.4E+8")) == "240,000,000.00"
    assert grouped_for_typing(Decimal("-1234.567")) == "-1,234.567"
