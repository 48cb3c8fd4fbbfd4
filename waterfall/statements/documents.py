"""A statement's PDFs and charges file, and a default's closing statement."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from auctions.models import Default
from dmsite import money
from dmsite.db import clock
from dmsite.documents import pdf
from dmsite.sheets.writing import CellValue, Table
from waterfall.ledger.standing import DefaultStanding
from waterfall.models import Conclusion, LedgerStatement
from waterfall.statements.figures import Change, StatementFigures
from waterfall.statements.notice_texts import change_text
from waterfall.statements.queries import reference

_RULE = "A statement brings the default's charges to its loss."
_STAFF = "Confidential: for the clearing house's managers and auditors"


def file_name(default: Default, title: str) -> str:
    return f"{'DRILL ' if default.is_drill else ''}{title}, {default.defaulter_name}"


def charges_table(statement: LedgerStatement, figures: StatementFigures) -> Table:
    """In the columns of an auction's charges file."""
    default = figures.default
    rows: list[list[CellValue]] = [
        [
            "DRILL" if default.is_drill else "live",
            reference(default, statement.number),
            each.payer,
            each.name,
            each.kind,
            each.resource,
            "charge" if each.amount > 0 else "return",
            default.currency,
            each.amount,
            each.before,
            each.after,
        ]
        for each in figures.changes
        if each.amount
    ]
    headings = ["run", "statement", "payer_id", "payer", "kind", "resource", "action", "currency", "amount"]
    title = file_name(default, f"Charges, statement {statement.number}")
    return Table(title, [*headings, "charged_before", "charged_in_all"], rows)


def statement_pdf(statement: LedgerStatement, figures: StatementFigures) -> bytes:
    default, currency = figures.default, figures.default.currency
    costs: list[list[CellValue]] = [
        [
            cost.description,
            cost.account.name if cost.account else "House account",
            f"Auction {cost.concerns.number}" if cost.concerns else "",
            money.rounded(cost.amount, money.MINOR_PLACES[currency]),
        ]
        for cost in figures.costs
    ]
    blocks = [
        pdf.key_figures(
            (label, money.format_money(amount, currency))
            for label, amount in (
                ("Loss before", figures.loss_before),
                ("Loss now", figures.loss),
                ("Charged in all", figures.charged),
                ("Not covered", figures.uncovered),
            )
        ),
        pdf.paragraph(f"{_RULE} {figures.order_text}"),
        *_section(Table("Costs and gains", ["What", "Account", "Concerns", f"Amount ({currency})"], costs)),
        *_section(_changes_table(figures.changes, currency)),
        pdf.heading("Why"),
        pdf.numbered(figures.explain()),
        pdf.heading("Record"),
        pdf.labelled_values([*_signatures(statement, "Released by"), ("Note", statement.note)]),
        _references(statement),
    ]
    return _render(default, str(statement), _STAFF, _released_at(statement), blocks)


def firm_statement_pdf(statement: LedgerStatement, figures: StatementFigures, payer: str) -> bytes:
    """It has no figure but the firm's own."""
    changes, currency = figures.changes_of(payer), figures.default.currency
    name = changes[0].name
    blocks = [
        *(pdf.lead(change_text(each, currency)) for each in changes),
        pdf.data_table(_changes_table(changes, currency)),
        pdf.heading("Why"),
        pdf.paragraph(f"{_RULE} {figures.order_text}"),
        pdf.numbered(figures.explain_to(payer)),
        _references(statement),
    ]
    readers = f"Confidential: for {name} and the clearing house"
    return _render(figures.default, f"{statement} for {name}", readers, _released_at(statement), blocks)


def closing_statement_pdf(standing: DefaultStanding, conclusion: Conclusion | None) -> bytes:
    default, currency = standing.default, standing.default.currency
    accounts: list[list[CellValue]] = [
        [each.name, "Ported" if each.is_ported else "", each.margin, each.loss, each.shortfall, each.surplus]
        for each in standing.accounts
    ]
    charges: list[list[CellValue]] = [
        [each.name, each.resource_label, each.amount] for each in standing.charges
    ]
    account_headings = ["Account", "State", f"Margin ({currency})", "Loss", "Shortfall", "Surplus"]
    blocks = [
        pdf.key_figures(
            (label, money.format_money(amount, currency))
            for label, amount in (
                ("Loss", standing.loss),
                ("Charged", standing.charged),
                ("Not covered", standing.uncovered),
                ("The estate's surplus", standing.surplus),
            )
        ),
        pdf.paragraph(
            "These are the figures at the time of issue, with any recovery since the conclusion. A customer "
            "account's surplus belongs to its customers. Its shortfall is part of the loss."
        ),
        *(
            [pdf.callout("A statement has still to charge or return some of this.")]
            if standing.is_unsettled
            else []
        ),
        *_section(Table("Customer accounts", account_headings, accounts)),
        *_section(Table("Who has paid", ["Payer", "Resource", f"Charged ({currency})"], charges)),
        pdf.heading("Record"),
        pdf.labelled_values(
            [
                ("Concluded", default.concluded_at),
                *(_signatures(conclusion, "Approved by") if conclusion else ()),
            ]
        ),
    ]
    return _render(default, "Closing statement", _STAFF, clock.now(), blocks)


def _changes_table(changes: Sequence[Change], currency: str) -> Table:
    headings = ["Payer", "Resource", f"Before ({currency})", "Change", "In all", "Repaid in cash"]
    rows: list[list[CellValue]] = [
        [each.name, each.resource_label, each.before, each.amount, each.after, each.paid_out or None]
        for each in changes
    ]
    return Table("Who is charged or repaid", headings, rows)


def _section(table: Table) -> Iterator[pdf.Block]:
    if table.rows:
        yield pdf.heading(table.title)
        yield pdf.data_table(table)


def _signatures(request: LedgerStatement | Conclusion, answered: str) -> list[tuple[str, str]]:
    assert request.answered_by is not None
    assert request.answered_at is not None
    return [
        ("Proposed by", f"{request.asked_by.name}, {clock.format_time(request.asked_at)}"),
        (answered, f"{request.answered_by.name}, {clock.format_time(request.answered_at)}"),
    ]


def _references(statement: LedgerStatement) -> pdf.Block:
    assert statement.entry is not None
    return pdf.footnote(
        f"Reference {reference(statement.default, statement.number)}. Audit log entry {statement.entry.log_number}."
    )


def _released_at(statement: LedgerStatement) -> datetime:
    assert statement.answered_at is not None
    return statement.answered_at


def _render(default: Default, title: str, readers: str, at: datetime, blocks: list[pdf.Block]) -> bytes:
    return pdf.render(
        pdf.PdfDocument(
            title=title,
            subject=str(default),
            readers=readers,
            issued_at=at,
            is_drill=default.is_drill,
            blocks=blocks,
        )
    )
