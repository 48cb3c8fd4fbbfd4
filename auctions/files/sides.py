"""Which way a position goes: finding the column that says so, and what its words mean."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import lru_cache

from auctions.files.extra_columns import classify_column
from dmsite.money import MINOR_PLACES, difference, negated
from dmsite.sheets.columns import Record
from dmsite.sheets.grid import Cell, NumberCell, SheetRow
from dmsite.sheets.headings import CHOSEN
from dmsite.sheets.mapping import TERM
from dmsite.sheets.roles import choose_column
from dmsite.sheets.table_state import TableState, numbers_of_rows
from dmsite.sheets.values import sign_of
from dmsite.sheets.withdrawn import is_summary
from dmsite.sheets.words import describe_rows, normalize_text, quoted, words_of

_LONG = (
    "buys?|buyer|buying|bought|bot|purchased?|longs?|lng|kauf(en|er)?|gekauft|achats?|achete(ur)?|longue"
    "|compra(dor|do)?|larg[oa]|acquisto|lung[oa]|(aan)?koop|kop|kupno|покупка|[買买]い?|[買买][入建]|多[头頭]?"
)
_SHORT = (
    "sells?|seller|selling|sold|sld|sales?|shorts?|shr?t|written|writer|sellshort|shortsell|verkauf(en|er|t)?|ventes?"
    "|vendu|vendeur|courte?|venta|vend(a|edor|ido|ita)|cort[oa]|verkoop|salj|sprzedaz|продажа|[売卖賣]り?"
    "|[売卖賣][出建]|空[头頭]?"
)
_OF = "(?:protection|prot|positions?|positionen|side|toopen|toclose)?"
# Long or short "protection" says the same as buying or selling it. Long "risk" is the opposite, so it is asked.
_WORDS = {1: re.compile(f"{_OF}({_LONG})s?(of|de)?{_OF}"), -1: re.compile(f"{_OF}({_SHORT})s?(of|de)?{_OF}")}
_LETTERS = {"b": 1, "l": 1, "s": -1}
_FOREIGN_LETTERS = {"k": 1, "a": 1, "c": 1, "v": -1}
_SIGNS = {"+": 1, "1": 1, "+1": 1, "-": -1, "−": -1, "-1": -1}
_SPELT = {"b": "buy", "l": "long"}
_HEADING = re.compile(
    "(trade|position|protection|our|cds)?"
    "(side|direction|dir|sign|way|sens|seite|richtung|lado|sentido|segno|ls|bs|kv|av|cv|drcr|crdr|dc|debitcredit"
    f"|creditdebit|pay(er)?(or)?r(ec(eiver?)?|cv)|({_LONG})(or)?({_SHORT})|({_SHORT})(or)?({_LONG})|[売买買][買卖賣]|方向)"
    "(protection|prot|fixed|ind|indicator|flag|code)?"
)
_OPPOSITES = re.compile(
    "dr|cr|debit|credit|asset|liability|pay(er|s)?(fixed)?|rec(eive[rs]?)?(fixed)?|rcv|(long|short)(risk|credit)"
)
_OTHER_PARTY = re.compile("counterparty|cpty|contra(?!c?t)|ccp|risk|credit(?!debit)")
_ANOTHER_SCALE = re.compile("rating|size|grade|bucket|duration|horizon")
_NOT_A_SIDE = re.compile(r"(?i)\b(short|long)[- ](term|dated|end|sterling|gilt|bond|name)")
_LETTER_PAIRS = ({"k", "v"}, {"a", "v"}, {"c", "v"}, {"d", "c"}, {"p", "s"})
_ANY_KIND = re.compile(r"(trade|txn|trans\w*|position|deal|order)?(type|flag|ind|indicator|code|action|kind)")
_COUNTS = ("quantity", "notional")
_MAX_DISTINCT_WORDS = 8
_MEANINGS = [
    ("long", "Long, or bought"),
    ("short", "Short, or sold"),
    ("signed", "Not a side: keep the quantity's own sign"),
]
_SIGN_OF = {"long": 1, "short": -1, "signed": 0}


@lru_cache(maxsize=256)
def word_sign(text: str) -> int:
    """1 for a word that can only mean long, -1 for short, and otherwise 0."""
    return next((sign for sign, words in _WORDS.items() if words.fullmatch(normalize_text(text))), 0)


def is_short(text: str) -> bool:
    return (word_sign(text) or _LETTERS.get(text.casefold(), 0)) < 0


def propose_side(draft: TableState) -> None:
    """A column of Buy and Sell is a side whatever it is called. So may be any column of two words."""
    count = _count_column(draft)
    if count is None or draft.has("side", "side_words"):
        return
    if draft.is_own_export:
        for index in draft.free():
            if draft.header.headings[index] == "side":
                draft.take(index, "side")
                return
    signs = {cell: sign_of(cell) for cell in draft.values.get(count, [])}
    is_signed = -1 in signs.values()
    for index, place in list(draft.header.places.items()):
        words = {word_sign(str(cell)) for cell in draft.values.get(index, [])[:_MAX_DISTINCT_WORDS]}
        if place.name == "description" and place.rank != CHOSEN and not is_signed and words == {1, -1}:
            del draft.header.places[index]
    few = [index for index in draft.free() if len(draft.values[index]) <= _MAX_DISTINCT_WORDS]
    found = [index for index in few if _is_side(draft, index, is_signed=is_signed)]
    if is_signed:
        agreeing = [index for index in found if _follows_signs(draft.rows, index, count, signs)]
        if draft.is_own_export:
            return
        found = agreeing[:1] or found
    elif not found and not draft.is_own_export and not draft.has("is_short"):
        found = [index for index in few if _may_be_side(draft, index)][:1]
    if found:
        meanings = [_known_signs(draft.header.headings[index], draft.values[index]) for index in found]
        agree = all(
            len({known.get(str(row.cells.get(index))) for index, known in zip(found, meanings, strict=True)})
            == 1
            for row in (draft.rows if found[1:] else [])
        )
        draft.take(found[0] if agree else choose_column(draft, "side", found), "side")


def section_meanings(draft: TableState, title: str, is_within: bool) -> list[tuple[str, str]]:
    """Where nothing else gives a side, any title within the table may."""
    count = _count_column(draft)
    if count is None or draft.has("side", "side_words", "is_short"):
        return []
    named = {word_sign(word) for word in [*words_of(_NOT_A_SIDE.sub("", title)), title]} - {0}
    if any(sign_of(cell) < 0 for cell in draft.values.get(count, [])):
        return []
    is_note = len(title.split()) > 3 or bool(re.search(r"(?i):.|^[#*]|^page \d", title))
    if named != {-1} and (not is_within or (is_note and not named)):
        return []
    options = [("side=long", "They are long"), ("side=short", "They are short")]
    return options[::-1] if named == {-1} else options


@dataclass
class SideResolver:
    """How the rows of one table get their signs."""

    signs: dict[str, int] = field(default_factory=lambda: dict(_SIGN_OF))
    words: dict[str, str] = field(default_factory=dict)
    rule: str = "side"
    """What decides when a minus stands beside a side: "side", "sign" or "both"."""

    def quantity(self, record: Record) -> Decimal | None:
        numbers = record.numbers
        if record.filled & {"long", "short"}:
            long, short = numbers.get("long", Decimal(0)), numbers.get("short", Decimal(0))
            return (
                difference(long, short)
                if self.rule == "both"
                else difference(long.copy_abs(), short.copy_abs())
            )
        written = numbers.get("quantity", numbers.get("notional"))
        sign = -1 if "is_short" in record.flags else self.signs.get(record.texts.get("side", ""), 0)
        if written is None or not sign or self.rule == "sign":
            return written
        size = written if self.rule == "both" else written.copy_abs()
        return size if sign > 0 else negated(size)

    def words_for(self, record: Record, quantity: Decimal) -> str:
        """The file's words, unless the quantity has come out on the other side."""
        text = record.texts.get("side", "")
        agrees = self.signs.get(text, 0) * quantity > 0
        return record.texts.get("side_words") or (self.words.get(text, "") if agrees else "")


def resolve_sides(draft: TableState) -> SideResolver:
    sides = SideResolver()
    count, index = _count_column(draft), draft.index_of("side")
    if count is None:
        sides.rule = _rule_for_two_columns(draft)
        return sides
    _check_against_two_columns(draft, count)
    _ask_about_formats(draft, count)
    given = draft.constants.get("side")
    if index is None and not given:
        return sides
    heading = "side" if index is None else draft.header.headings[index]
    signs = {cell: sign_of(cell) for cell in {row.cells.get(count) for row in draft.rows}}
    rows: dict[str, dict[int, list[SheetRow]]] = {}
    for row in draft.rows:
        text = given or str(row.cells.get(index or 0, ""))
        rows.setdefault(text, {}).setdefault(signs[row.cells.get(count)], []).append(row)
    known = _known_signs(heading, [text for text in rows if text])
    is_signed = -1 in signs.values()
    follows = (is_signed or draft.is_own_export) and all(
        len(by_sign.keys() - {0}) <= 1 for by_sign in rows.values()
    )
    if len(rows.keys() - known.keys()) > _MAX_DISTINCT_WORDS:
        text = f"“{heading}” holds too many different words to be a side. Give that column another role."
        draft.questions.ask(f"side:{heading}", text, [])
        return sides
    for text, by_sign in rows.items():
        if text in known:
            sign = known[text]
        elif (
            follows
            or by_sign.keys() == {0}
            or (not text and (is_signed or -1 not in known.values()) and known)
        ):
            sign = next(iter(by_sign.keys() - {0}), 0) if text else 0
        else:
            said = f"says “{text}”" if text else "is empty"
            where = describe_rows(sorted(numbers_of_rows(row for some in by_sign.values() for row in some)))
            asked = f"“{heading}” {said} in {where}. It may give the side of the position. What does it mean?"
            sign = _SIGN_OF[draft.questions.ask(f"side:{heading}={text}", asked, _MEANINGS)]
        sides.signs[text] = sign
        sides.words[text] = _side_label(text, sign, heading, rows.keys())
    sides.rule = _sign_rule(draft, heading, rows, sides.signs)
    return sides


def _count_column(draft: TableState) -> int | None:
    return next((index for name in _COUNTS if (index := draft.index_of(name)) is not None), None)


def _known_signs(heading: str, values: Sequence[Cell]) -> dict[str, int]:
    """The values whose meaning is certain. A lone S may be anything, but not beside B or under Side."""
    name = normalize_text(heading)
    is_a_term = classify_column(heading, []) == TERM and not name.endswith("type")
    if _OTHER_PARTY.search(name) or _ANOTHER_SCALE.search(name) or is_a_term:
        return {}
    texts = [str(cell) for cell in values]
    known = {text: sign for text in texts if (sign := word_sign(text))}
    letters = {text: _LETTERS[text.casefold()] for text in texts if text.casefold() in _LETTERS}
    if _HEADING.fullmatch(name):
        folded = {text.casefold() for text in texts}
        if "v" in folded and folded <= _FOREIGN_LETTERS.keys():
            letters |= {text: _FOREIGN_LETTERS[text.casefold()] for text in texts}
        if set(texts) <= _SIGNS.keys() and set(texts) != {"1"}:
            letters |= {text: _SIGNS[text] for text in texts}
        return known | letters
    both = known | letters
    return both if len(both) == len(texts) and len(set(both.values())) == 2 else known


def _is_side(draft: TableState, index: int, *, is_signed: bool) -> bool:
    heading, values = draft.header.headings[index], draft.values[index]
    if _HEADING.fullmatch(normalize_text(heading)):
        return True
    known = _known_signs(heading, values)
    if len(known) == len(values):
        return True
    texts = [str(cell) for cell in values]
    return not is_signed and (
        any(word_sign(text) < 0 for text in texts)
        or all(_OPPOSITES.fullmatch(normalize_text(text)) for text in texts)
    )


def _may_be_side(draft: TableState, index: int) -> bool:
    """Beside quantities with no sign: two words, or a lone S, under a heading that means nothing to us."""
    heading, values = draft.header.headings[index], draft.values[index]
    texts = [str(cell) for cell in values]
    name, folded = normalize_text(heading), {text.casefold() for text in texts}
    phrases = [words for text in texts if len(words := words_of(_NOT_A_SIDE.sub("", text))) <= 3]
    if any(word_sign(word) < 0 for words in phrases for word in words):
        return not re.search("name|desc|comment|note|remark|memo|desk|team|department|book", name)
    if _ANY_KIND.fullmatch(name) and (folded in _LETTER_PAIRS or folded == {"s"}):
        return True
    if classify_column(heading, values) or any(map(is_summary, values)):
        return False
    if set(texts) <= _SIGNS.keys() or len(texts) == 1:
        return any(is_short(text) or text == "-1" for text in texts) or {"+", "-"} == set(texts)
    if folded <= {"yes", "no", "true", "false"} or all(text in MINOR_PLACES for text in texts):
        return False
    is_words = all(text.isalpha() and (len(text) > 1 or not text.isascii()) for text in texts)
    return len(texts) == 2 and (is_words or folded in _LETTER_PAIRS)


def _follows_signs(rows: list[SheetRow], index: int, count: int, signs: dict[Cell, int]) -> bool:
    pairs = {
        (str(row.cells[index]), signs.get(row.cells.get(count, ""), 0)) for row in rows if index in row.cells
    }
    pairs = {(text, sign) for text, sign in pairs if sign}
    return len(pairs) == len(dict(pairs)) and all(word_sign(text) != -sign for text, sign in pairs)


def _side_label(text: str, sign: int, heading: str, texts: Collection[str]) -> str:
    if not sign or text in _SIGNS:
        return ""
    if "prot" in normalize_text(heading) and "prot" not in normalize_text(text):
        return "bought protection" if sign > 0 else "sold protection"
    if text.casefold() == "s":
        return "short" if any(other.casefold() == "l" for other in texts) else "sell"
    return _SPELT.get(text.casefold(), text)


def _sign_rule(
    draft: TableState, heading: str, rows: dict[str, dict[int, list[SheetRow]]], signs: dict[str, int]
) -> str:
    """A minus beside a long contradicts it. So does a short without one, where other shorts have one."""

    def with_signs(side: int, written: int) -> list[SheetRow]:
        return [
            row for text, by_sign in rows.items() if signs[text] == side for row in by_sign.get(written, [])
        ]

    odd = with_signs(1, -1) or (with_signs(-1, 1) if with_signs(-1, -1) else [])
    if not odd or any(draft.questions.is_open(f"side:{heading}={text}") for text in rows):
        return "side"
    text = (
        f"The sign of the quantity contradicts the side in “{heading}”, in {describe_rows(sorted(numbers_of_rows(odd)))}. "
        "Which decides?"
    )
    options = [
        ("side", "The side: ignore any minus"),
        ("sign", "The sign: ignore the side"),
        ("both", "Both: a minus reverses the side"),
    ]
    return draft.questions.ask(f"signs:{heading}", text, options)


def _rule_for_two_columns(draft: TableState) -> str:
    """Shorts may all be written with a minus. Any other minus is asked about."""
    long, short = draft.index_of("long"), draft.index_of("short")
    if long is None or short is None:
        return "side"
    signs = {cell: sign_of(cell) for cell in {row.cells.get(i) for row in draft.rows for i in (long, short)}}
    odd = [row for row in draft.rows if signs[row.cells.get(long)] < 0]
    if any(signs[row.cells.get(short)] > 0 for row in draft.rows):
        odd += [row for row in draft.rows if signs[row.cells.get(short)] < 0]
    if not odd:
        return "side"
    headings = quoted(draft.header.headings[index] for index in (long, short))
    rows = describe_rows(sorted(set(numbers_of_rows(odd))))
    text = f"A minus sign contradicts its side in {headings}, in {rows}. Which decides?"
    options = [("side", "The column: ignore any minus"), ("both", "Both: a minus reverses the side")]
    return draft.questions.ask("signs:long and short", text, options)


def _ask_about_formats(draft: TableState, count: int) -> None:
    """A cell's format can show a positive 5 as "5 Short"."""
    cells = [cell for cell in draft.values.get(count, []) if isinstance(cell, NumberCell) and cell.value > 0]
    heading = draft.header.headings[count]
    for words in dict.fromkeys(cell.format_text for cell in cells if is_short(cell.format_text)):
        text = f"The cell format in “{heading}” shows “{words}” beside quantities with no minus. What does it mean?"
        if draft.questions.ask(f"side:{heading}:format {words}", text, _MEANINGS[1:]) == "short":
            for row in draft.rows:
                if isinstance(cell := row.cells.get(count), NumberCell) and cell.format_text == words:
                    row.cells[count] = replace(cell, value=negated(cell.value.copy_abs()))


def _check_against_two_columns(draft: TableState, count: int) -> None:
    """Beside columns for long and short, a quantity with no minus may be gross."""
    if draft.has("side", "side_words") or any(sign_of(cell) < 0 for cell in draft.values.get(count, [])):
        return
    for index in [] if draft.is_own_export else draft.others():
        if not any(place.name == "short" for place in draft.header.candidates.get(index, [])):
            continue
        same = [
            row
            for row in draft.rows
            if sign_of(row.cells.get(index)) and not _is_net(draft, row, index, count)
        ]
        if same:
            quantity, short = draft.header.headings[count], draft.header.headings[index]
            text = (
                f"“{quantity}” has no minus in {describe_rows(numbers_of_rows(same))}, though “{short}” shows a short position. "
                f"To read long less short, give those columns their roles and leave “{quantity}” out."
            )
            draft.questions.ask(f"gross:{quantity}", text, [("quantity", f"Read “{quantity}” as it is")])


def _is_net(draft: TableState, row: SheetRow, short: int, count: int) -> bool:
    def whole(index: int) -> int:
        return int(re.sub(r"[.,]0{1,2}$|\D", "", str(row.cells.get(index, "")))[:30] or 0)

    candidates = draft.header.candidates
    longs = [index for index, places in candidates.items() if any(place.name == "long" for place in places)]
    return any(whole(long) - whole(short) == whole(count) for long in longs)
