"""What a heading says besides its name: a currency, or a scale such as millions."""

import re
from dataclasses import dataclass

from dmsite.currency_signs import meanings

_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_LAST_WORD = re.compile(r"(?:[\s_,/-]+in)?(?:[\s_,/-]+([^\s_,/-]+)|(?<=[a-z])([$€£¥]))$", re.IGNORECASE)
_SCALE = re.compile(
    r"(.*?)(?:k|m|mm|mn|mio|mln|mil|bn|tsd|mrd|(?:thousand|million|billion|lakh|crore)s?|cents|pence|bps?"
    r"|x?1?['’]?000s?)\.?|[kmt](usd|eur|gbp|chf|€)"
)
_PER_PART = re.compile(r"(?:per|/) ?(?:1 ?%|%|unit|cent\b|point)", re.IGNORECASE)
_ANNOUNCED = re.compile(r"\bin |\(", re.IGNORECASE)
_WORDS_NOT_CODES = ("all", "All", "top", "try")


@dataclass(frozen=True, slots=True)
class Units:
    stem: str
    currency: str
    scaled: bool


def split_units(heading: str, *, keep: str = "") -> Units:
    """Take off the brackets and any closing units. `keep` is a part of the name, whatever it looks like."""
    if keep:
        heading = "".join(heading.casefold().rpartition(keep)[::2])
    words = re.split(r"[\s,;]+", " ".join(_BRACKETED.findall(heading)))
    stem = _BRACKETED.sub(" ", heading).strip(" []*:")
    while (last := _LAST_WORD.search(stem)) and _is_unit(word := last[1] or last[2]):
        words.append(word)
        stem = stem[: last.start()]
    currency = next(filter(_is_currency, words), "")
    return Units(stem, currency, any(map(_is_scale, words)) or bool(_PER_PART.search(heading)))


def announces_scale(text: str) -> bool:
    """Whether a title or a footnote says something like "in USD millions", "in $m" or "(EUR '000)"."""
    for found in _ANNOUNCED.finditer(text[:500]):
        words = re.findall(r"[^\s().,;:]+", text[found.end() : found.end() + 40])[:2]
        if words and _is_currency(words[0]):
            words = words[1:]
        elif words and re.fullmatch("[a-z]{1,3}|thousand|million|billion", words[0].casefold()):
            continue  # Without a currency, "(MM)" or "in Million" may be part of a name.
        if words and _is_scale(words[0]):
            return True
    return False


def own_word(heading: str, prefix: str) -> str:
    """The "energy" of "Margin: Energy", "margin_energy (USD)", "Margin (energy)" or "MarginEnergy"."""
    found = re.fullmatch(rf"(?i:{prefix})(?:[\s_:.–—-]+|(?=[(\[])|(?<=[a-z])(?=[A-Z]))(.+)", heading)
    if not found:
        return ""
    rest = _BRACKETED.sub(lambda part: "" if _all_units(part[1]) else part[0], found[1]).strip(" *:_-")
    alone = _BRACKETED.fullmatch(rest)
    return " ".join((alone[1] if alone else rest).split()).casefold()


def _all_units(text: str) -> bool:
    return all(_is_unit(word) or word.casefold() in ("in", "of") for word in text.replace(",", " ").split())


def _is_unit(word: str) -> bool:
    return _is_currency(word) or _is_scale(word)


def _is_currency(word: str) -> bool:
    return bool(meanings(word)) and word not in _WORDS_NOT_CODES


def _is_scale(word: str) -> bool:
    """Millions, $m, USDk, '000 or TEUR."""
    found = _SCALE.fullmatch(word.casefold())
    return bool(found and not meanings(word) and (not found[1] or meanings(found[1])))
