"""Who pays for a bid: finding the column that says so, and what its words mean."""

import re

from dmsite.sheets.table_state import TableState, numbers_of_rows
from dmsite.sheets.values import sign_of
from dmsite.sheets.words import describe_rows, normalize_text, words_of

WHO = "(member|participant|bidder|we|i|you)?"
PAY = f"{WHO}(to)?pay(s|ing|er|able)?|zahl(en|t|ung)|paie|payons|paga(r|re|mos)?|betalen"
RECEIVE = f"{WHO}(to)?receiv(es?|ing|er|able)|rec|recv|rcv|erhalt(en)?"
RECEIVE += "|empfangen|recevoir|recoit|recibir|cobrar|ricevere|ontvangen"
DIRECTIONS = {"pay": f"{PAY}|p", "receive": f"{RECEIVE}|r"}

_OTHER_WORDS = re.compile(
    "dr|cr|debit|credit|buy|sell|bid|offer|ask|in|out|(ccp|house|clearinghouse)(pays|receives)"
)
_HEADING = re.compile(
    "whopays|payer|paidby|payee|side|sign|way|flow|cashflow|drcr|crdr|debitcredit|(cash|payment)(side|type)|sens|richtung"
)
_NOT_THE_BIDDER = re.compile("ccp|house")
_MAX_DISTINCT_WORDS = 4


def direction_of(text: str) -> str:
    return next((name for name, ways in DIRECTIONS.items() if re.fullmatch(ways, normalize_text(text))), "")


def propose_direction(draft: TableState) -> None:
    """A column of Pay and Receive is the direction, whatever it is called."""
    if draft.has("direction", "pay", "pays"):
        return
    is_signed = _has_a_minus(draft)
    for index in draft.free():
        texts = [str(cell) for cell in draft.values[index]]
        if len(texts) > 2 * _MAX_DISTINCT_WORDS:
            continue
        known = [direction_of(text) for text in texts]
        is_plain = any(name and len(text) > 1 for name, text in zip(known, texts, strict=True))
        is_plain = is_plain and 2 * sum(map(bool, known)) > len(known)
        is_plain = is_plain or set(known) == {"pay", "receive"} or texts in (["R"], ["r"])
        may_be = _HEADING.fullmatch(normalize_text(draft.header.headings[index])) or all(
            _OTHER_WORDS.fullmatch(normalize_text(text)) for text in texts
        )
        # Every bid is a bid to buy, so that word alone says nothing of who pays.
        only_buys = {normalize_text(text) for text in texts} <= {"buy", "bid", "b"}
        if is_plain or (may_be and not is_signed and not only_buys and len(texts) <= _MAX_DISTINCT_WORDS):
            draft.take(index, "direction")
            return


def section_meanings(draft: TableState, title: str, is_within: bool) -> list[tuple[str, str]]:
    words, options = words_of(title), []
    named = {direction_of(word) for word in words if len(word) > 3} - {""}
    if len(named) == 1 and not draft.has("direction", "pay", "pays") and not _has_a_minus(draft):
        options += [
            (f"direction={name}", f"The bidder {name}s") for name in named if is_within or name == "receive"
        ]
    if not is_within:
        return options
    if not draft.has("lot") and (lot := re.search(r"(?i)\blot\s+(\w+)", title)):
        options.append((f"lot={lot[1]}", f"They are for lot {lot[1]}"))
    if not draft.has("account") and {"client", "customer", "house"} & set(words):
        accounts = [
            ("account=customer", "They are for a customer"),
            ("account=house", "They are for the house account"),
        ]
        options += accounts[::-1] if "house" in words else accounts
    return options


def resolve_directions(draft: TableState) -> str:
    """Ask what unknown words mean, and whether prices take their sign from them: "words", "signs" or ""."""
    index, price = draft.index_of("direction"), draft.index_of("price")
    if index is None and price is not None and not _has_a_minus(draft):
        heading = draft.header.headings[price]
        named = {direction_of(word) for word in words_of(heading) if len(word) > 1} - {""}
        if (
            named == {"receive"}
            and not re.search(r"(?i)neg|minus|sign|[-−+]", heading)
            and not draft.has("direction")
        ):
            text = f"The heading “{heading}” says that the bidder receives, but its prices are positive. Who pays?"
            options = [("receive", "The bidder receives"), ("pay", "The bidder pays")]
            draft.constants["direction"] = draft.questions.ask(f"direction:{heading}", text, options)
    if index is None:
        return "" if _has_a_minus(draft) else "words"
    heading = draft.header.headings[index]
    texts = list(dict.fromkeys(str(row.cells[index]) for row in draft.rows if index in row.cells))
    is_foreign = not any(map(direction_of, texts)) or _NOT_THE_BIDDER.search(normalize_text(heading))
    if is_foreign and len(texts) <= _MAX_DISTINCT_WORDS:
        options = [("pay", "The bidder pays"), ("receive", "The bidder receives")]
        options += [] if draft.has("cash") else [("signed", "Neither: keep the price's own sign")]
        meanings = {
            text: draft.questions.ask(
                f"direction:{heading}={text}", f"“{heading}” says “{text}”. Who pays?", options
            )
            for text in texts
        }
        for row in draft.rows:
            if index in row.cells and (meaning := meanings[str(row.cells.pop(index))]) != "signed":
                row.cells[index] = meaning
        return "" if _has_a_minus(draft) else "words"
    if price is None or _has_a_minus(draft):
        return ""
    cash = draft.index_of("cash")
    odd = [
        row
        for row in draft.rows
        if direction_of(str(row.cells.get(index, ""))) == "receive"
        and sign_of(row.cells.get(price)) > 0
        and cash not in row.cells
    ]
    if not odd:
        return ""
    text = (
        f"The positive price contradicts Receive in “{heading}”, in {describe_rows(numbers_of_rows(odd))}: "
        "a price is positive if you pay, and negative if you receive. Which is meant?"
    )
    options = [("words", "Receive: make these prices negative"), ("signs", "Pay: keep the prices as written")]
    return draft.questions.ask(f"signs:{heading}", text, options)


def _has_a_minus(draft: TableState) -> bool:
    price = draft.index_of("price")
    return price is not None and any(sign_of(cell) < 0 for cell in draft.values.get(price, []))
