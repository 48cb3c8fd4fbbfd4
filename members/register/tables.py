"""The register's tables, for download."""

from collections.abc import Iterable
from dataclasses import replace

from dmsite import canonical
from dmsite.models import AuditEntry
from dmsite.sheets.writing import Table, Value
from members import files
from members.models import Deposit, DepositEntry, Firm
from members.queries import DepositBalance

_MEMBER_FIELDS = ("name", "fund", "wwr_fund", "assessment", "email", "lei", "affiliate_group")
_DEPOSIT = ("deposit", "id", "name", "purpose", "currency")


def members(firms: list[Firm]) -> Table:
    """The file that the import reads, with each member's currency and standing beside it."""
    table = files.members_table(
        [
            {"id": firm.code, "margin": firm.margins} | {name: getattr(firm, name) for name in _MEMBER_FIELDS}
            for firm in firms
        ]
    )
    rows = [[*row, firm.currency, firm.standing] for row, firm in zip(table.rows, firms, strict=True)]
    return replace(table, headings=[*table.headings, "currency", "standing"], rows=rows)


def customers(firms: Iterable[Firm]) -> Table:
    rows = [
        [firm.code, firm.name, member.code, member.name, firm.email, firm.lei, firm.standing]
        for firm in firms
        if (member := firm.clearing_member)
    ]
    return Table(
        "Direct customers", ["id", "name", "member", "member name", "email", "lei", "standing"], rows
    )


def deposits(balances: Iterable[DepositBalance]) -> Table:
    figures = ["received", "applied", "returned", "held"]
    rows = [
        [*_naming(balance.deposit), *(getattr(balance, name) for name in figures)] for balance in balances
    ]
    return Table("Deposits", [*_DEPOSIT, *figures], rows)


def ledger(entries: Iterable[DepositEntry]) -> Table:
    rows: list[list[Value]] = [
        [entry.at, *_naming(entry.deposit), entry.movement, entry.amount, entry.reference]
        for entry in entries
    ]
    return Table("Deposit ledger", ["time", *_DEPOSIT, "movement", "amount", "reference"], rows)


def audit_log(entries: Iterable[AuditEntry]) -> Table:
    """Each field as it was hashed, so that the chain can be checked from the file."""
    rows: list[list[Value]] = [
        [one.number, canonical.time_text(one.at), one.actor, one.action, one.subject, one.details, one.hash]
        for one in entries
    ]
    return Table("Audit log", ["number", "time", "actor", "action", "subject", "details", "hash"], rows)


def _naming(deposit: Deposit) -> list[Value]:
    return [deposit.pk, deposit.firm.code, deposit.firm.name, deposit.purpose, deposit.currency]
