"""The file of members: read from CSV or XLSX, and written back. Needs no settings or database."""

import re
from collections import abc
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

from dmsite.conf import limits
from dmsite.mail_addresses import address_error
from dmsite.money import MINOR_PLACES, fits_places, format_plain
from dmsite.numbers import DecimalMark
from dmsite.sheets.columns import Column, Kind, Layout, Record
from dmsite.sheets.mapping import Mapping
from dmsite.sheets.reading import Reading, read
from dmsite.sheets.same_currency import SameCurrencyCheck
from dmsite.sheets.writing import CellValue, Table, cell_values

_FIRM = "(clearing)?(member|participant|firm)"
_FUND = "(guarant(y|ee)|default|clearing)?fund(contribution|amount)?"
_FUND_HINTS = (
    "(required|total|current)?((guarant(y|ee)|default|clearing)?fund|gf|df)"
    "(requirement|req|contribution|contrib|deposit|amount)?"
    "|(ausfall|clearing|garantie)fonds(beitrag)?|fondsde(garantie|defaillance)|fondodegarantia",
    "contribution|beitrag|contribucion",
)
_MARGIN = "margin "
_RESERVED_IDS = ("house", "defaulter")

COLUMNS = (
    Column(
        "id",
        Kind.ID,
        required=True,
        also=f"{_FIRM}(id|code|number|no|mnemonic)|mnemonic|code",
        hints=(
            f"(cm|{_FIRM})(ref|key|nr)|cm(id|code|no)?|mitglied(s?(id|nr|nummer))|kennung|codigo|identifiant",
        ),
    ),
    Column(
        "name",
        required=True,
        also=f"{_FIRM}(name)?|(full)?legalname",
        hints=(
            "(cm|company|entity|legalentity|institution)(name)?|mitglied(sname)?|firma|nom|nombre|nome|naam|membre|miembro",
        ),
    ),
    Column(
        "fund",
        Kind.MONEY,
        required=True,
        also=_FUND,
        hints=_FUND_HINTS,
        label="Guaranty fund contribution",
        dash_is_zero=True,
    ),
    Column(
        "wwr_fund",
        Kind.MONEY,
        label="Wrong-way risk fund",
        also=f"(specific)?(wwr|wrongwayrisk)({_FUND})?",
        dash_is_zero=True,
    ),
    Column(
        "assessment",
        Kind.MONEY,
        also="assessment(s|amount|cap|contribution)",
        hints=("max(imum)?assessment|assessment(limit|power)|nachschuss(pflicht)?",),
        dash_is_zero=True,
    ),
    Column("email", also="(contact)?email(address)?"),
    Column("lei", Kind.ID, label="LEI", also="legalentityidentifier|leicode"),
    Column(
        "affiliate_group",
        also="affiliates?(group)?",
        hints=("parent(group|company)?|(corporate|affiliation)group|konzern",),
    ),
    Column(
        "margin",
        Kind.MONEY,
        also="(?:initial[ _])?margin",
        family=True,
        label="Margin of the group that the heading names",
        dash_is_zero=True,
    ),
    Column("currency", Kind.CURRENCY, also="ccy", hints=("wahrung|devise|moneda|valuta",), constant=True),
)
_EXPORT_COLUMNS = COLUMNS[:-2]
_ORDINALS = ("first|1st|primary|main|lead", "second|2nd|secondary|backup|deputy", "third|3rd", "fourth|4th")


def _trader_columns(number: int, ordinal: str) -> tuple[Column, Column]:
    def headings(what: str) -> str:
        numbered = f"trader{number}{what}|trader{what}{number}|({ordinal})trader{what}"
        return numbered + (f"|traders?{what}" if number == 1 else "")

    name, email = (
        Column(
            f"trader_{number}_{part}",
            label=f"Trader {number}: {label}",
            hints=(hint,),
            tentative=True,
            incidental=True,
        )
        for part, label, hint in (
            ("name", "name", headings("((full)?name)?")),
            ("email", "e-mail address", headings("e?mail(address)?")),
        )
    )
    return name, email


_TRADER_COLUMNS = [_trader_columns(number, ordinal) for number, ordinal in enumerate(_ORDINALS, 1)]


def read_members(
    content: bytes | str,
    *,
    decimal_mark: DecimalMark | None = None,
    currency: str | None = None,
    kept_in: abc.Mapping[str, str] | None = None,
    mapping: Mapping | None = None,
) -> Reading:
    """`currency` is the clearing house's. Given it, any other is refused, unless the row's id is `kept_in` that one."""
    members = _MemberRowBuilder(currency, kept_in or {})
    layout = Layout(
        "members",
        (*COLUMNS, *(column for pair in _TRADER_COLUMNS for column in pair)),
        limits.PARTIES,
        members.build,
        sheet_names="(clearing)?members?|register",
        currency_of=members.currency_of,
    )
    return read(content, layout, mapping=mapping, decimal_mark=decimal_mark)


def members_table(rows: Sequence[abc.Mapping[str, Any]]) -> Table:
    groups = sorted({group for row in rows for group in row.get("margin") or {}})

    def line(row: abc.Mapping[str, Any]) -> list[CellValue]:
        margins = row.get("margin") or {}
        return [*cell_values(row, _EXPORT_COLUMNS), *(Decimal(margins.get(group, 0)) for group in groups)]

    headings = [*(column.name for column in _EXPORT_COLUMNS), *(_MARGIN + group for group in groups)]
    return Table("Members", headings, [line(row) for row in rows])


def _traders(record: Record) -> Iterator[dict[str, str]]:
    """As written. A slip in these columns must not keep a member's figures out, so the import only warns of it."""
    for name_column, email_column in _TRADER_COLUMNS:
        name, email = record.texts.get(name_column.name, ""), record.texts.get(email_column.name, "")
        if "@" in name and not email:
            name, email = "", name
        several = [part.strip() for part in re.split(r"[;\n]", email) if part.strip()]
        if several[1:] and not name:
            yield from ({"name": "", "email": each} for each in several)
        elif name or email:
            yield {"name": name, "email": email}


class _MemberRowBuilder:
    def __init__(self, currency: str | None, kept_in: abc.Mapping[str, str]) -> None:
        self.currency, self.kept_in = currency, kept_in
        self.rows_by_id: dict[str, int] = {}
        self.one_currency = SameCurrencyCheck()

    def currency_of(self, record: Record) -> str | None:
        stated = record.texts.get("currency")
        return stated if stated and stated == self.kept_in.get(record.texts.get("id", "")) else self.currency

    def build(self, record: Record) -> dict[str, Any]:
        self._check_id(record)
        self._check_amounts(record)
        if (email := record.texts.get("email")) and (error := address_error(email)):
            is_several = email.count("@") != 1
            record.refuse("email", f"“{email}” is not one email address." if is_several else error)
        amounts = {name: format_plain(amount) for name, amount in record.numbers.items()}
        values = record.texts | amounts
        member: dict[str, Any] = {c.name: values[c.name] for c in _EXPORT_COLUMNS if c.name in values}
        if (currency := self.currency_of(record)) != self.currency:
            member["currency"] = currency
        if traders := list(_traders(record)):
            member["traders"] = traders
        margins = {
            name.removeprefix(_MARGIN): amount
            for name, amount in sorted(amounts.items())
            if name.startswith(_MARGIN) and amount != "0"
        }
        return member | {"margin": margins} if margins else member

    def _check_id(self, record: Record) -> None:
        if not (member := record.texts.get("id")):
            return
        if member in _RESERVED_IDS:
            payer = "clearing house" if member == "house" else member
            record.refuse("id", f"The id “{member}” is kept for the {payer}. Choose another.")
        elif (first := self.rows_by_id.setdefault(member, record.number)) != record.number:
            record.refuse("id", f"The id “{member}” is in row {first} too. List each member once.")

    def _check_amounts(self, record: Record) -> None:
        currency, stated = self.currency_of(record), record.texts.get("currency")
        for name, amount in record.numbers.items():
            if amount < 0:
                record.refuse(name, f"{format_plain(amount)} is negative. It must be 0 or more.")
            elif currency and not fits_places(amount, MINOR_PLACES[currency]):
                record.refuse(name, f"{format_plain(amount)} has more decimals than {currency} has.")
        if stated and currency and stated != currency:
            record.refuse("currency", f"The row is in {stated}, but its amounts must be in {currency}.")
        else:
            signs = ({"currency": stated} if stated else {}) | record.signs
            self.one_currency.check(record, signs, within=currency or "")
