"""What a heading, a title or a format says of its figures: a currency, or a scale such as millions."""

import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal

from dmsite.currency_signs import MINOR_UNITS, currencies_for_sign

HUNDREDTH = Decimal("0.01")

_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_LAST_WORD = re.compile(
    r"(?:[\s_,/-]+(?:in|en|em|x|de))?(?:[\s_,/-]+([^\s_,/-]+)|(?<=[a-z])([$€£¥]))$", re.IGNORECASE
)
# Each scale's words that can mean nothing else, and its abbreviations, which need a currency or a unit's place.
_SCALES = {
    "1e3": (
        "thousands|tsd|tausende?n?|milliers?|migliaia|milhares|duizend(en)?|tusen(tal)?|tys|тыс|千[円元]|tkr"
        "|[x×]?['’`]000s?|[x×]?1?['’,.]?000['’]?s|[x×]1['’,.]?000",
        "thousand|k|ths|thou|miles|mille|千|000|1['’,.]?000",
    ),
    "1e4": ("[万萬][円元]", "[万萬]"),
    "1e5": ("lakhs|lacs", "lakh|lac"),
    "1e6": (
        "millions|millionen|millones|milioni|milh[oõ]es|miljoen(en)?|miljoner|mio|mln|млн|百[万萬][円元]?|mkr",
        "million|mm?|mns?|mil|mill|1?['’,.]?000['’,.]?000",
    ),
    "1e7": ("crores", "crore|cr"),
    "1e8": ("[億亿][円元]", "[億亿]"),
    "1e9": ("billions|milliarden?|milliards|miliardi|mrd|mld|млрд", "billion|bn|bln|b|mds?"),
    "0.01": ("pence|cents|centimes", "p|c|cent|ct|cts|¢"),
}
_SCALE_WORDS = [(Decimal(by), re.compile(sure), re.compile(short)) for by, (sure, short) in _SCALES.items()]
_PREFIXED = {"k": Decimal(1000), "t": Decimal(1000), "m": Decimal(10**6)}
_POWER = re.compile(r"[x×]?(?:10\^|1e\+?)(\d)")
_PER_PART = re.compile(r"(?:per|/) ?(?:1 ?%|%|unit|cent\b|point)|\bbps?\b", re.IGNORECASE)
_LEADS_IN = ("in", "en", "em", "i", "w", "в", "x", "×", "unit", "units", "scale", "単位", "单位")
_NO_SCALE = re.compile(
    r"eq\w*\.?|net|gross|total|amounts?|values?|cash|only|whole|full|units?|actuals?|signed|positive|current|required"
    r"|base|local|ccy|currency|rounded|exact|each|optional|u\.?s\.?|dollars?|pounds?|sterling|span|var|20\d\d|\W+"
)
_WORDS_NOT_CODES = ("all", "All", "top", "Top", "try", "Try")


@dataclass(frozen=True, slots=True)
class Units:
    stem: str
    currency: str
    scale: Decimal | None
    per_part: bool = False
    """Per 1%, per unit or in basis points: not the figure that is wanted, nor a fixed multiple of it."""


def split_units(heading: str, *, keep: str = "") -> Units:
    """Take off the brackets and any units at either end. `keep` is part of the name, whatever it looks like."""
    if keep:
        heading = "".join(heading.casefold().rpartition(keep)[::2])
    words = re.split(r"[\s;:/]+|,(?!\d)", " ".join(_BRACKETED.findall(heading)))
    stem = _BRACKETED.sub(" ", heading).strip(" []*:")
    while (last := _LAST_WORD.search(stem)) and _is_unit(word := last[1] or last[2]):
        words.append(word)
        stem = stem[: last.start()]
    first, _, rest = stem.partition(" ")
    if rest and not first.istitle() and not first.islower() and _is_currency(first):  # USD Notional
        words.append(first)
        stem = rest
    scale = next(filter(None, map(scale_of, words)), None) or scale_in(heading)
    return Units(
        stem, next(filter(None, map(_currency_of, words)), ""), scale, bool(_PER_PART.search(heading))
    )


def scale_of(word: str) -> Decimal | None:
    """Millions, mm, $m, USDk, '000, TEUR or GBp, in a place where a unit is expected."""
    return _scale_word(word)[0]


def scale_in(text: str, *, is_unit: bool = False) -> Decimal | None:
    """The scale that a title or note states: "USD 000s", "in Mio. EUR". "A fund of USD 5 million" states none."""
    words = re.findall(r"(?:[^\s()\[\],;:/=]|(?<=\d),(?=\d))+", unicodedata.normalize("NFKC", text[:500]))
    for at, word in enumerate(words):
        scale, is_sure = _scale_word(word)
        before, after = words[at - 1] if at else "", "".join(words[at + 1 : at + 2])
        if not scale or (re.fullmatch(r"\D{0,3}\d[\d.,]*", before) and before != "1"):
            continue
        led_in = any(earlier.casefold() in _LEADS_IN for earlier in words[max(at - 2, 0) : at])
        beside_currency = _is_currency(before) or _is_currency(after.rstrip("."))
        if word[0] == "1":  # "Minimum USD 1,000" is an amount.
            is_stated = led_in
        elif scale == HUNDREDTH or word.casefold() in ("b", "cr"):
            is_stated = is_sure or (beside_currency and len(words) == 2)
        else:
            is_stated = beside_currency or (
                led_in
                and before.casefold() in _LEADS_IN
                and (word.islower() or (len(word) > 5 and not after))
            )
            is_stated = is_stated or (word.islower() and f"({word})" in text)
        if is_sure or is_stated or is_unit or (len(words) == 1 and word.isalpha() and len(word) > 5):
            return scale
    return None


def currency_in(text: str) -> str:
    """The one currency that a title gives for the figures: "All amounts in EUR", "USD millions"."""
    found = {code for word in re.findall(r"[^\s()\[\],;:/.]+", text[:500]) if (code := _currency_of(word))}
    found = {code for code in found if code.isupper() or not code.isalpha()}
    stated = re.search(r"(?i)\b(amounts?|values?|figures|margins?|marks|beträge|montants)\b.* (in|en) ", text)
    return found.pop() if len(found) == 1 and (stated or scale_in(text)) else ""


def unknown_unit(heading: str) -> str:
    """The other word in "(tuhatta EUR)": where a scale would stand, but not one that we know."""
    for part in _BRACKETED.findall(heading):
        words = [word for word in re.split(r"[\s,;]+", part) if word and word.casefold() not in _LEADS_IN]
        others = [word for word in words if not _is_currency(word)]
        if len(words) == 2 and len(others) == 1 and not _NO_SCALE.fullmatch(others[0].casefold()):
            return str(others[0])
    return ""


def only_units(text: str) -> bool:
    words = re.findall(r"[^\s()\[\],]+", text)
    named = [word for word in words if word.casefold() not in ("in", "of", "en", "de")]
    return bool(named) and all(_is_unit(word) or word == "%" for word in named)


def family_suffix(heading: str, prefix: str) -> str:
    """The "energy" of "Margin: Energy", "margin_energy (USD)", "Margin (energy)" or "MarginEnergy"."""
    found = re.fullmatch(rf"(?i:{prefix})(?:[\s_:.–—-]+|(?=[(\[])|(?<=[a-z])(?=[A-Z]))(.+)", heading)
    if not found:
        return ""
    rest = _BRACKETED.sub(lambda part: "" if only_units(part[1]) else part[0], found[1]).strip(" *:_-")
    alone = _BRACKETED.fullmatch(rest)
    return " ".join((alone[1] if alone else rest).split()).casefold()


def _is_unit(word: str) -> bool:
    # A lone B, C or P after a name is more often a class or a series.
    return _is_currency(word) or (bool(scale_of(word)) and word.casefold() not in ("b", "c", "p", "cr"))


def _is_currency(word: str) -> bool:
    return bool(currencies_for_sign(word)) and word not in _WORDS_NOT_CODES


def _currency_of(word: str) -> str:
    """The currency in EUR, GBp, $m or TEUR."""
    if word in MINOR_UNITS:
        return MINOR_UNITS[word]
    if _is_currency(word):
        return word
    parts = (word[:3], word[1:], word[:1]) if scale_of(word) else ()
    return next((part for part in parts if _is_currency(part) and not part.islower()), "")


def _scale_word(word: str) -> tuple[Decimal | None, bool]:
    """The scale, and whether the word can mean nothing else."""
    if word in MINOR_UNITS:
        return HUNDREDTH, True
    if not word or len(word) > 20 or currencies_for_sign(word):
        return None, False
    folded = word.casefold().rstrip(".")
    if power := _POWER.fullmatch(folded):
        return Decimal(10 ** int(power[1])), True
    for scale, sure, short in _SCALE_WORDS:
        if sure.fullmatch(folded) or short.fullmatch(folded):
            return scale, bool(sure.fullmatch(folded))
    for cut in (1, 2, 3):
        currency, rest = word[:cut], folded[cut:]
        is_written_so = not currency.isalpha() or (cut == 3 and currency.isupper())
        if is_written_so and currencies_for_sign(currency) and not rest.startswith("1"):
            for scale, sure, short in _SCALE_WORDS[:-1]:
                if sure.fullmatch(rest) or short.fullmatch(rest):
                    return scale, True
    if folded[:1] in _PREFIXED and re.fullmatch("usd|eur|gbp|chf|sek|nok|dkk|pln|jpy|[€$£]", folded[1:]):
        return _PREFIXED[folded[0]], True
    return None, False
