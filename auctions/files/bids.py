"""The file of a firm's bids. Rows are judged for shape here, and by the rulebook when submitted."""

import re
from collections import abc
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

from auctions.files.directions import (
    DIRECTIONS,
    PAY,
    RECEIVE,
    WHO,
    direction_of,
    propose_direction,
    resolve_directions,
    section_meanings,
)
from dmsite.conf import limits
from dmsite.errors import require
from dmsite.money import MINOR_PLACES, SIZE_PLACES, fits_places, format_plain, negated, pro_rata, rounded
from dmsite.numbers import DecimalMark
from dmsite.sheets.columns import Column, Kind, Layout, Record
from dmsite.sheets.mapping import Mapping
from dmsite.sheets.reading import Reading, read
from dmsite.sheets.same_currency import SameCurrencyCheck
from dmsite.sheets.table_state import TableState
from dmsite.sheets.writing import Table, cell_values

_ACCOUNT = "(account|acct|ac)?"
_ACCOUNTS = {
    "house": f"(house|prop|proprietary|own){_ACCOUNT}|h",
    "customer": f"(customer|client|cust)(origin)?{_ACCOUNT}|c",
    "sponsored": f"(individuallysegregated)?sponsored(principal)?{_ACCOUNT}",
}

COLUMNS = (
    Column(
        "lot",
        Kind.ID,
        required=True,
        also="(fo)?(auction)?lot(number|no|nr|num|id)?",
        hints=("los(nr|nummer)?|lote|lotto|lot(code|ref)",),
        constant=True,
    ),
    Column(
        "size",
        Kind.PERCENT,
        required=True,
        also="(bid|lot)?size(pct|percent)?|(percent(age)?|pct|share|size)(of(the)?lot)?|ofthelot|oflot",
        hints=(
            "bid(pct|percent(age)?|share)|lot(pct|percent(age)?|share)|anteil|prozent|taille|part|porcentaje",
        ),
        label="Size, as a percentage of the lot",
    ),
    Column(
        "cash",
        Kind.MONEY,
        also="(cash|bid)?amount|cashamountalwaysapositivenumber",
        hints=("betrag|montant|importe|importo|bedrag|payment(amount)?",),
        yields_to=("pay", "receive", "price"),
    ),
    Column(
        "direction",
        Kind.CHOICE,
        also=f"{WHO}pays?(or)?rec(eives?)?",
        choices=DIRECTIONS,
        label="Pay or Receive",
        constant=True,
    ),
    Column(
        "price",
        Kind.MONEY,
        also="(bid|signed)?price((per|for)(100|(the)?wholelot)(of(the)?lot)?)?",
        hints=("preis|prix|precio|prezzo|(bid)?priceper1",),
        label="Price of the whole lot",
        yields_to=("cash",),
        adds_up=False,
    ),
    Column("all_or_nothing", Kind.FLAG, also="aon|allorno(ne|thing)(bid)?", constant=True),
    Column(
        "account",
        Kind.CHOICE,
        also="accounttype|(house|prop|proprietary)(account)?(or)?(relevant)?(client|customer).*",
        choices=_ACCOUNTS,
        constant=True,
    ),
    Column(
        "customer",
        also="(sponsoredprincipal)?(customer|client|customerorclient)(name)?(ifapplicable)?",
        constant=True,
    ),
    Column("margin_account", also="marginac(ct|count)(id|number|no)?"),
    Column("desk", also="desk(hub)?(account)?|hub|tradingdesk"),
    Column("contact", also="contact(name|person|details)"),
    Column("currency", Kind.CURRENCY, also="ccy", hints=("wahrung|devise|moneda|valuta",), constant=True),
)
_AMOUNT = "(cash|amount|amt)?"
_PAYS, _RECEIVES = (f"{_AMOUNT}({words}){_AMOUNT}" for words in (PAY, RECEIVE))
_FIELDS = (
    *COLUMNS,
    Column(
        "pay",
        Kind.MONEY,
        label="Cash that the bidder pays",
        hints=(_PAYS,),
        tentative=True,
        yields_to=("cash", "price"),
    ),
    Column(
        "receive",
        Kind.MONEY,
        label="Cash that the bidder receives",
        hints=(_RECEIVES,),
        tentative=True,
        yields_to=("cash", "price"),
    ),
    Column(
        "pays", Kind.FLAG, label="A tick for Pay", hints=(_PAYS,), tentative=True, yields_to=("direction",)
    ),
    Column(
        "receives",
        Kind.FLAG,
        label="A tick for Receive",
        hints=(_RECEIVES,),
        tentative=True,
        yields_to=("direction",),
    ),
)
_EXPORT_COLUMNS = COLUMNS[:-1]
FIRST_GUIDANCE = "Write one bid in each row. Its size is a percentage of the lot: 25 is a quarter."
_TINY_SIZES_WARNING = (
    "No size is above 1% of its lot. Sizes are percentages: for a quarter, write 25 and not 0.25."
)


def read_bids(
    content: bytes | str,
    *,
    decimal_mark: DecimalMark | None = None,
    currencies: abc.Mapping[str, str] | None = None,
    mapping: Mapping | None = None,
) -> Reading:
    """`currencies` gives each lot's; with it, an amount in any other is refused."""
    bids = _BidRowBuilder(currencies or {})
    layout = Layout(
        "bids",
        _FIELDS,
        limits.BIDS_IN_SUBMISSION,
        bids.build,
        lacking=_missing_columns,
        sheet_names="bids?(form)?",
        own_guidance=FIRST_GUIDANCE,
        currency_of=bids.currency_of,
        propose=_propose,
        section_meanings=section_meanings,
        prepare=bids.prepare,
        sign_column="direction",
        is_negative=lambda word: direction_of(word) == "receive",
    )
    reading = read(content, layout, mapping=mapping, decimal_mark=decimal_mark)
    if reading.rows and all(Decimal(bid["size"]) <= 1 for bid in reading.rows):
        return replace(
            reading,
            notes=[*reading.notes, _TINY_SIZES_WARNING],
            warnings=[*reading.warnings, _TINY_SIZES_WARNING],
        )
    return reading


def bids_table(rows: Sequence[abc.Mapping[str, Any]]) -> Table:
    lines = [cell_values(as_form_row(row), _EXPORT_COLUMNS) for row in rows]
    return Table("Bids", [column.name for column in _EXPORT_COLUMNS], lines)


def as_form_row(bid: abc.Mapping[str, Any]) -> dict[str, Any]:
    """A case's bid with its cash positive, beside Pay or Receive. A price stays a price, so exact."""
    if bid.get("cash") in (None, ""):
        return dict(bid)
    cash = Decimal(bid["cash"])
    return {**bid, "cash": cash.copy_abs(), "direction": "Receive" if cash < 0 else "Pay"}


def _propose(draft: TableState) -> None:
    # An empty column suits an amount as well as a tick, so it follows its neighbour.
    for tick, other, others_tick in (("pays", "receive", "receives"), ("receives", "pay", "pays")):
        for index in draft.others() if draft.has(tick) and not draft.has(others_tick) else []:
            if any(place.name == other for place in draft.header.candidates.get(index, [])):
                draft.take(index, others_tick)
                break
    propose_direction(draft)


def _missing_columns(found: set[str]) -> list[str]:
    if found >= {"pay", "receive"} or found >= {"cash", "pays", "receives"}:
        return []
    if not found & {"cash", "price"}:
        return ["There is no column headed “cash” (with “direction”) or “price”."]
    if not found & {"direction", "price"}:
        return ["There is no column headed “direction”, to say Pay or Receive beside each cash amount."]
    return []


class _BidRowBuilder:
    def __init__(self, currencies: abc.Mapping[str, str]) -> None:
        self.currencies = currencies
        self.one_currency = SameCurrencyCheck()
        self.price_signs = ""

    def prepare(self, draft: TableState) -> None:
        require(
            not (draft.has("pay", "receive") and draft.has("cash")),
            "Choose one way to give the cash: one column, or a column each for Pay and Receive.",
        )
        self.price_signs = resolve_directions(draft)

    def currency_of(self, record: Record) -> str | None:
        return self.currencies.get(self._lot(record)) or record.texts.get("currency")

    def _lot(self, record: Record) -> str:
        """The id as written, unless it is a known lot dressed as "Lot 1" or "1.0"."""
        written = record.texts.get("lot", "")
        bare = re.sub(r"(?i)^lot\s*|(?<=\d)[.,]0+$", "", written)
        return bare if written not in self.currencies and bare in self.currencies else written

    def build(self, record: Record) -> dict[str, Any]:
        record.texts["lot"] = self._lot(record)
        self._check_currency(record)
        _check_size(record)
        _from_two_columns(record)
        values = record.texts | dict.fromkeys(record.flags, True)
        values |= {name: format_plain(number) for name, number in self._size_and_amount(record).items()}
        return {c.name: values[c.name] for c in _EXPORT_COLUMNS if c.name in values and c.name != "direction"}

    def _check_currency(self, record: Record) -> None:
        lot, stated = record.texts.get("lot", ""), record.texts.get("currency")
        if stated and stated != (currency := self.currency_of(record)):
            record.refuse("currency", f"The bid is in {stated}, but lot {lot} is in {currency}.")
        else:
            signs = ({"currency": stated} if stated else {}) | record.signs
            self.one_currency.check(record, signs, within=lot)

    def _size_and_amount(self, record: Record) -> dict[str, Decimal]:
        numbers = dict(record.numbers)
        if not record.filled & {"cash", "price"}:
            column = "cash" if "direction" in record.filled else "cash or price"
            record.refuse(column, "The amount is missing. Give cash with Pay or Receive, or a price.")
        elif "cash" in record.filled:
            cash = numbers["cash"] = _signed_cash(record)
            price = numbers.pop("price", None)
            if price is not None and not record.errors:
                self._check_agreement(record, cash, price)
        elif (
            self.price_signs == "words" and record.texts.get("direction") == "receive" and "price" in numbers
        ):
            numbers["price"] = negated(numbers["price"])
        elif self.price_signs != "signs":
            _check_price(record)
        return numbers

    def _check_agreement(self, record: Record, cash: Decimal, price: Decimal) -> None:
        places = MINOR_PLACES.get(self.currency_of(record) or "", 2)
        implied = pro_rata(price, record.numbers["size"], 100, places)
        if implied != rounded(cash, places):
            message = (
                f"For this size the price comes to {format_plain(implied)}, but the cash is {format_plain(cash)}. "
                "Give only one of them."
            )
            record.refuse("price", message)


def _from_two_columns(record: Record) -> None:
    """Pay and Receive as two columns, of amounts or of ticks, become cash and a direction."""
    amounts = {name: record.numbers.pop(name) for name in ("pay", "receive") if name in record.numbers}
    ticked = [name for name in ("pay", "receive") if amounts.get(name) or f"{name}s" in record.flags]
    stated = record.texts.get("direction")
    if len(ticked) > 1:
        record.refuse("receive", "Both Pay and Receive are filled in. A bid is one or the other.")
    elif ticked and stated not in (None, ticked[0]):
        record.refuse("direction", f"This contradicts the column for {ticked[0].capitalize()}.")
    if record.filled & {"pay", "receive"}:
        record.filled |= {"cash", "direction"}
        record.numbers["cash"] = next(filter(None, amounts.values()), Decimal(0))
    if ticked:
        record.filled.add("direction")
        record.texts["direction"] = ticked[0]


def _check_size(record: Record) -> None:
    if (size := record.numbers.get("size")) is None:
        return
    if not 0 < size <= 100:
        record.refuse(
            "size", f"The size is {format_plain(size)}%. It must be above 0% and at most 100% of the lot."
        )
    elif not fits_places(size, SIZE_PLACES):
        record.refuse("size", f"The size {format_plain(size)}% has more than {SIZE_PLACES} decimals.")


def _check_price(record: Record) -> None:
    price, direction = record.numbers.get("price"), record.texts.get("direction")
    if price and direction and (price < 0) != (direction == "receive"):
        message = (
            f"The price {format_plain(price)} contradicts {direction.capitalize()}. "
            "A price is positive if you pay, and negative if you receive."
        )
        record.refuse("price", message)


def _signed_cash(record: Record) -> Decimal:
    cash = record.numbers.get("cash")
    if cash is not None and cash < 0:
        message = f"{format_plain(cash)} is negative. Cash is always positive, beside Pay or Receive."
        record.refuse("cash", message)
    if cash != 0 and "direction" not in record.filled:
        record.refuse("direction", "Pay or Receive is missing.")
    return negated(cash or "0") if record.texts.get("direction") == "receive" else cash or Decimal(0)
