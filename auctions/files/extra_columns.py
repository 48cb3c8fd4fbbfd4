"""Classes the columns of a position that are not its fields. Only what is recognised as a term is published."""

import re
from collections.abc import Sequence

from dmsite.sheets.grid import Cell
from dmsite.sheets.mapping import PRIVATE, TERM
from dmsite.sheets.units import split_units
from dmsite.sheets.words import normalize_text

_OF = "(contract|option|future|futures|instrument|product|security|underlying|index|swap|bond|opt|fut)?"
_TERM = re.compile(
    f"{_OF}("
    # When it ends or delivers.
    "(expiry|expiration|exp|maturity|mat|delivery|prompt|termination|scheduledtermination)(date|dt|month|period|year|monthyear)?"
    "|expires|matures|(contract|future)(date|month|period|year)|month|monthyear|mmy|tenor|lasttrad(e|ing)(date|day)"
    "|(effective|start|end|firstcoupon)date|deliver(y)?(start|end|point|location)"
    "|verfall(stag|sdatum|smonat|termin)?|falligkeit|laufzeit|echeance|maturite|vencimi?ento|scadenza|限月|到期日"
    # What an option gives.
    "|(strike|exercise)(price|px|rate)?|strk|basispreis|ausubungspreis|prixdexercice|preciodeejercicio|行使価格|行权价"
    "|(put(or)?call|call(or)?put|pc|cp)(flag|ind|indicator|type|code)?|right|(exercise|option)(style|type)"
    # What it pays.
    "|(fixed|running)?(coupon|cpn|kupon|cupon|cedola)(rate|bps?|frequency)?|fixedrate|float(ing)?(rate)?(index|spread)"
    "|daycount(fraction|convention|basis)?|(payment|pay|reset)freq(uency)?|settlement(type|method|style)"
    "|multiplier|(contract|lot|tick)size|tickvalue|pointvalue|unitofmeasure|uom"
    # What it is.
    "|(isin|cusip|sedol|figi|ric|upi|wkn|cfi|mic|red|redpair|clip)(code|id|number|no)?|red[69]|(bloomberg|bbg)(ticker|code|id)"
    "|ticker|symbol|series|version|underlying|underlier|basiswert|sousjacent|subyacente|commodity(code)?|issuer"
    "|ref(erence)?(entity|obligation|ob)(name)?|seniority|tier|restructuring(type|clause)?|docclause"
    "|exchange(code)?|venue|sector|assetclass|currencypair|ccypair"
    ")"
    "|(contract|instrument|product|security|index)(id|code|name|type|class)?|sectype"
)
_KIND_HEADING = re.compile("type|typ|kind|class|category|style|art|tipo")
_KINDS = re.compile(
    "f|o|c|p|fut(ure)?s?|opt(ion)?s?|oof|fop|calls?|puts?|swaps?|swaption|irs|ois|fra|cds|cdx|index|singlename|fwd"
    "|forwards?|ndf|bonds?|repo|equity|stock|spot|american|european|asian|(call|put)option"
)
_ISIN = re.compile(r"[A-Z]{2}[A-Z0-9]{9}\d")
_PRIVATE = re.compile(
    # Whose it is, and how the clearing house files it.
    ".*(account|acct|client|customer|member|owner|counterparty|cpty|broker|trader|dealer|user|manager|firm|fund|entity"
    "|book|desk|portfolio|strategy|origin|segregat|capacity|region|country|location|office|branch|source|system|status"
    "|comment|note|remark|memo|name|date|time|ref|category|class|type|group|team|business|department|market|rating"
    "|size|grade|bucket|priority|ratio|currency|ccy|colou?r|extra|other|misc|info|text|open|clear|confirm|flag"
    "|konto|kunde|handler|bemerkung|kommentar|datum|compte|cuenta"
    # What it is worth.
    "|price|value|mtm|pnl|profit|loss|margin|premium|cost|accrued|spread|delta|gamma|vega|theta|01|notional).*"
    "|.*id|lot|unit|units|pl|pv|npv|var|vm|im|lei|tag|label|by|.*edby|dmsrow|dmswhere"
)
_NAMES_A_CLIENT = re.compile("client|customer|account|acct|owner|member|counterparty|mtm|pnl|kunde")


def classify_column(heading: str, values: Sequence[Cell]) -> str | None:
    """A role for the column, or None if neither its heading nor its values are recognised."""
    whole, stem = normalize_text(heading), normalize_text(split_units(heading[:300]).stem)
    if _NAMES_A_CLIENT.search(whole):
        return PRIVATE
    if _TERM.fullmatch(stem) or _TERM.fullmatch(whole):
        return TERM
    if (
        values
        and _KIND_HEADING.fullmatch(stem)
        and all(_KINDS.fullmatch(normalize_text(str(cell))) for cell in values)
    ):
        return TERM
    if values and len(values) <= 2 and {normalize_text(str(cell)) for cell in values} <= {"put", "call"}:
        return TERM
    if values and all(_is_isin(str(cell)) for cell in values):
        return TERM
    return PRIVATE if _PRIVATE.fullmatch(whole[:300]) else None


def _is_isin(text: str) -> bool:
    """With its check digit, so that an account number of the same shape is not taken for one."""
    if not _ISIN.fullmatch(text):
        return False
    digits = [int(digit) for letter in text for digit in str(int(letter, 36))][::-1]
    return (sum(digits[::2]) + sum(sum(divmod(2 * digit, 10)) for digit in digits[1::2])) % 10 == 0
