"""The trade file, from which a clearing system books the new contracts (docs/reports.md)."""

import re
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import groupby
from typing import Literal

from typing_extensions import TypedDict

from auctions.models import Lot, Party
from auctions.rules.contracts import term_headings
from dmsite.sheets.writing import CellValue, Table
from waterfall.models import Award
from waterfall.reports import exports
from waterfall.reports.release_data import ReleaseData
from waterfall.results.queries.contracts import Contract, awarded_contracts, contracts_by_lot

MAX_TRADE_ROWS = 100_000
"""Above this a workbook has a grid for each lot, which stays far below Excel's 1,048,576 rows."""

_ACCOUNT_COLUMNS = (
    "run", "allocation", "trade_date", "lot", "member_id", "member", "bidder_id", "account", "customer",
    "margin_account",
)  # fmt: skip
_CONTRACT_COLUMNS = ("contract", "description", "currency")
_PAYMENT_COLUMNS = ("clearing_price", "allocation_payment", "payment_currency")
FIXED_HEADINGS = (*_ACCOUNT_COLUMNS, *_CONTRACT_COLUMNS, "quantity", "side", "unit", *_PAYMENT_COLUMNS)
_NEGATIVE_NUMBER = re.compile(r"-(0|[1-9][0-9]{0,11})(\.[0-9]{1,6})?")


class Trade(TypedDict):
    """`clearing_price` is for 100% of the lot. `allocation_payment` is made once, however many rows repeat it."""

    run: Literal["live", "DRILL"]
    allocation: str
    trade_date: date
    lot: str
    member_id: str
    member: str
    bidder_id: str
    account: str
    customer: str
    margin_account: str
    contract: str
    description: str
    currency: str
    quantity: Decimal
    side: str
    unit: Literal["contracts", "notional"]
    clearing_price: Decimal
    allocation_payment: Decimal
    payment_currency: str
    terms: dict[str, str]


class TradeFile:
    """There can be millions of trades, so rows are generated lazily, without database queries."""

    def __init__(self, release: ReleaseData, party: Party | None = None) -> None:
        self.release, self.party = release, party
        self.awards = exports.awards_of(release, party)
        self.contracts = contracts_by_lot(award.lot for award in self.awards)
        self.terms = term_headings(each.terms for held in self.contracts.values() for each in held)
        self._allocations = [(award, self._account(award), self._payment(award)) for award in self.awards]

    @property
    def headings(self) -> list[str]:
        return [*FIXED_HEADINGS, *term_columns(self.terms)]

    def rows(self) -> Iterator[Sequence[CellValue]]:
        for fixed, contract in self._trades():
            yield (*fixed, *_term_cells(contract, self.terms))

    def records(self) -> Iterator[dict[str, object]]:
        """The rows in the shape of `Trade`, for JSON."""
        for fixed, contract in self._trades():
            texts = (format(cell, "f") if isinstance(cell, Decimal) else str(cell) for cell in fixed)
            yield dict(zip(FIXED_HEADINGS, texts, strict=True), terms=contract.terms)

    def sheets(self) -> list[Table]:
        payments = self.release.with_drill_column(exports.allocations_table(self.release, self.party))
        if sum(sum(map(bool, award.quantities)) for award in self.awards) <= MAX_TRADE_ROWS:
            return [Table("Trades", self.headings, list(self.rows())), payments]
        by_lot = groupby(self.awards, key=lambda award: award.lot)
        return [*(self._grid(lot, list(awards)) for lot, awards in by_lot), payments]

    def _trades(self) -> Iterator[tuple[tuple[CellValue, ...], Contract]]:
        for award, account, payment in self._allocations:
            held = self.contracts[award.lot]
            # A share that comes to no whole contract is still paid for, so it keeps one row.
            is_only_paid = award.payment and not any(award.quantities)
            for each, quantity in (
                [(first, 0) for first in held[:1]] if is_only_paid else awarded_contracts(award, held)
            ):
                yield (*account, *_contract_cells(each), quantity, each.side, _unit(each), *payment), each

    def _account(self, award: Award) -> tuple[CellValue, ...]:
        return (
            exports.run_label(self.release),
            exports.allocation_reference(self.release, award),
            exports.trade_date(self.release, award.lot).isoformat(),
            award.lot.code,
            award.booked_to.code,
            award.booked_to.name,
            award.bidder.code,
            award.account,
            award.customer,
            award.margin_account,
        )

    def _payment(self, award: Award) -> tuple[CellValue, ...]:
        currency = award.lot.currency
        return (
            exports.clearing_price(self.release, award.lot),
            self.release.amount(award.payment, currency),
            currency,
        )

    def _grid(self, lot: Lot, awards: list[Award]) -> Table:
        """A row for each position, and a column for each allocation."""
        run, quantities = (
            exports.run_label(self.release),
            zip(*(each.quantities for each in awards), strict=True),
        )
        references = [exports.allocation_reference(self.release, award) for award in awards]
        terms = term_headings(each.terms for each in self.contracts[lot])
        rows = [
            (run, *_contract_cells(each), *parts, each.side, _unit(each), *_term_cells(each, terms))
            for each, parts in zip(self.contracts[lot], quantities, strict=True)
        ]
        headings = ["run", *_CONTRACT_COLUMNS, *references, "side", "unit", *term_columns(terms, references)]
        return Table(f"Trades, lot {lot.code}", headings, rows)


def term_columns(headings: Sequence[str], others: Sequence[str] = ()) -> list[str]:
    """Each term's own heading, with "term: " before any that a program could take for another column."""
    taken = {_normalize_heading(name) for name in (*FIXED_HEADINGS, *others)}
    own, columns = {_normalize_heading(heading) for heading in headings}, []
    for heading in headings:
        column = heading
        while _normalize_heading(column) in taken or (
            column != heading and _normalize_heading(column) in own
        ):
            column = f"term: {column}"
        taken.add(_normalize_heading(column))
        columns.append(column)
    return columns


def _normalize_heading(heading: str) -> str:
    return re.sub(r"[\s_-]+", "", heading.casefold())


def _contract_cells(contract: Contract) -> tuple[str, str, str]:
    return contract.contract, contract.description, contract.currency


def _unit(contract: Contract) -> str:
    return "notional" if contract.notional else "contracts"


def _term_cells(contract: Contract, headings: Sequence[str]) -> list[CellValue]:
    """A negative strike is written as a number: as text, it would get a formula's apostrophe."""
    texts = [contract.terms.get(heading, "") for heading in headings]
    return [Decimal(text) if text[:1] == "-" and _NEGATIVE_NUMBER.fullmatch(text) else text for text in texts]
