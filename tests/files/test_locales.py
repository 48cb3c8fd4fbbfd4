"""Numbers as Babel spells them in many locales are read back exactly, or refused."""

from contextlib import suppress
from decimal import Decimal

from babel.numbers import format_currency, format_decimal
from hypothesis import given, settings
from hypothesis import strategies as st

from auctions.files import read_bids
from dmsite.errors import Refused
from dmsite.numbers import read_typed
from tests.files.factories import rows_of

ORDINARY = ["en_US", "en_GB", "en_IN", "en_SG", "en_ZA", "de_DE", "de_AT", "fr_FR", "fr_CH", "fr_CA"]
ORDINARY += ["es_ES", "es_MX", "it_IT", "nl_NL", "pt_BR", "pt_PT", "sv_SE", "nb_NO", "da_DK", "fi_FI"]
ORDINARY += ["pl_PL", "cs_CZ", "ru_RU", "tr_TR", "ja_JP", "zh_CN", "ko_KR", "hi_IN", "he_IL"]
# Babel drops some of the Swiss apostrophes, which leaves a grouping that is rightly refused.
OTHERS = ["de_CH", "ar_EG", "ar_MA", "fa_IR", "bn_BD", "ur_PK", "th_TH", "my_MM", "bg_BG", "hu_HU"]
OTHERS += ["et_EE", "ne_NP"]

seeded = settings(derandomize=True, max_examples=400, deadline=None)
units = st.integers(-(10**6), 10**6) | st.integers(-(10**16), 10**16)
currencies = st.sampled_from(["USD", "EUR", "GBP", "CHF", "SGD"])
styles = st.sampled_from(["plain", "standard", "accounting"])


def spelled(value, currency, locale, style):
    if style == "plain":
        return format_decimal(value, locale=locale, decimal_quantization=False, numbering_system="default")
    return format_currency(value, currency, locale=locale, format_type=style)


def pasted(texts):
    return "lot\tsize\tprice\n" + "".join(f"1\t5\t{text}\n" for text in texts)


@seeded
@given(st.lists(units, min_size=1, max_size=3), st.integers(0, 4), st.sampled_from(ORDINARY + OTHERS))
def test_a_file_is_read_exactly_or_refused(numbers, places, locale):
    values = [Decimal(number).scaleb(-places) for number in numbers]
    reading = read_bids(pasted(spelled(value, "USD", locale, "plain") for value in values))
    if reading.errors:
        assert reading.ambiguous or locale.endswith("_CH")
    else:
        assert [Decimal(row["price"]) for row in reading.rows] == values


@seeded
@given(units, currencies, st.sampled_from(ORDINARY + OTHERS), styles)
def test_a_typed_amount_is_read_exactly_or_refused(cents, currency, locale, style):
    value = Decimal(cents).scaleb(-2)
    with suppress(Refused):
        assert read_typed(spelled(value, currency, locale, style), currency=currency) == value


@seeded
@given(units, currencies, st.sampled_from(ORDINARY), st.sampled_from(["standard", "accounting"]))
def test_an_ordinary_amount_is_never_refused(cents, currency, locale, style):
    value = Decimal(cents).scaleb(-2)
    text = spelled(value, currency, locale, style)
    assert read_typed(text, currency=currency) == value
    assert Decimal(rows_of(read_bids(pasted([text]), currencies={"1": currency}))[0]["price"]) == value
