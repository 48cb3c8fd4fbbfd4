"""The words that mark a row of totals, or a file's last record."""

import re

from dmsite.money import MINOR_PLACES
from dmsite.sheets.words import normalize_text

_WORD = (
    "(grand|sub|net|gross|sous)?(totals?|totaux|totale|totali|totaal|totalt|sum|summe|summa|suma|somme|somma)"
    "|(gesamt|zwischen|end)summe|(ins)?gesamt|gesamtergebnis|razem|итого|всего|yhteensa|[合小総总][計计]"
)
_LABEL = re.compile(
    rf"({_WORD})(for|of)?(general|lot\w{{0,6}}|all|(all)?(bids|members|positions|funds?)|long|short|net|gross|\d+"
    rf"|{'|'.join(MINOR_PLACES).lower()})?|({'|'.join(MINOR_PLACES).lower()})({_WORD})"
)
_MENTION = re.compile(rf"(?<![\w-])(?:sub-|sous-)?({_WORD})(?!\w|-\w)", re.IGNORECASE)
_NEVER_A_NAME = re.compile(r"(grand|sub|sous|zwischen|gesamt|end)(total|summe).*|.*subtotal")

TRAILER = re.compile(
    r"\W*(trailer|trl|tlr|eof|end|footer|count|(total )?(record|row|line)s?( ?count)?|(number|no\.?) of \w+"
    r"|anzahl( \w+)?|\d+ (record|row|line)s?( \w+)?|\(?\d+ rows? affected\)?)[\s:=]*\d*\W*$",
    re.IGNORECASE,
)


def is_total_label(text: str) -> bool:
    """Total, Grand total, Total USD: nothing but a label."""
    return len(text) < 40 and bool(_LABEL.fullmatch(normalize_text(text)))


def mentions_total(text: str) -> bool:
    """Energy total, but also Total SE and Total return swap."""
    return bool(_MENTION.search(text))


def is_never_a_name(text: str) -> bool:
    return bool(_NEVER_A_NAME.fullmatch(normalize_text(text)))


def without_total(text: str) -> str:
    """What a label says that it is the total of."""
    return normalize_text(re.sub(r"(?i)\b(for|of|sub|grand)\b", "", _MENTION.sub("", text)))
