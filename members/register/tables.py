"""The register's tables, for download."""

from collections.abc import Iterable
from dataclasses import replace

from dmsite.sheets.writing import Table
from members import files
from members.models import Firm

_MEMBER_FIELDS = ("name", "fund", "wwr_fund", "assessment", "email", "lei", "affiliate_group")


def members_table(firms: list[Firm]) -> Table:
    """The file that the import reads, with each member's currency and standing beside it."""
    table = files.members_table(
        [
            {"id": firm.code, "margin": firm.margins} | {name: getattr(firm, name) for name in _MEMBER_FIELDS}
            for firm in firms
        ]
    )
    rows = [[*row, firm.currency, firm.status] for row, firm in zip(table.rows, firms, strict=True)]
    return replace(table, headings=[*table.headings, "currency", "standing"], rows=rows)


def customers_table(firms: Iterable[Firm]) -> Table:
    rows = [
        [firm.code, firm.name, member.code, member.name, firm.email, firm.lei, firm.status]
        for firm in firms
        if (member := firm.clearing_member)
    ]
    return Table(
        "Direct customers", ["id", "name", "member", "member name", "email", "lei", "standing"], rows
    )
