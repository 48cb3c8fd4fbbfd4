"""Deposits and their entries, for download."""

from collections.abc import Iterable

from dmsite.sheets.writing import CellValue, Table
from members.deposits.queries import DepositBalance
from members.models import Deposit, DepositEntry

_DEPOSIT = ("deposit", "id", "name", "purpose", "currency")


def deposits_table(balances: Iterable[DepositBalance]) -> Table:
    figures = ["received", "applied", "returned", "held"]
    rows = [
        [*_deposit_cells(balance.deposit), *(getattr(balance, name) for name in figures)]
        for balance in balances
    ]
    return Table("Deposits", [*_DEPOSIT, *figures], rows)


def ledger_table(entries: Iterable[DepositEntry]) -> Table:
    rows: list[list[CellValue]] = [
        [entry.at, *_deposit_cells(entry.deposit), entry.movement, entry.amount, entry.reference]
        for entry in entries
    ]
    return Table("Deposit ledger", ["time", *_DEPOSIT, "movement", "amount", "reference"], rows)


def _deposit_cells(deposit: Deposit) -> list[CellValue]:
    return [deposit.pk, deposit.firm.code, deposit.firm.name, deposit.purpose, deposit.currency]
