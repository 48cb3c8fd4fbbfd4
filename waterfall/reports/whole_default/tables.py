"""The tables of a default's report. The PDF and the workbook have the same ones."""

import json
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from auctions.models import HOUSE_ACCOUNT
from auctions.rules.values import DEFAULTER, HOUSE
from dmsite import money
from dmsite.records import audit
from dmsite.sheets.writing import CellValue, Table
from waterfall.cases import decrypt_statement
from waterfall.ledger import events, store
from waterfall.ledger.payers import PayerAmount
from waterfall.replenishment.queries import Debt, DebtKey
from waterfall.reports.history import actor_name
from waterfall.reports.whole_default.data import DefaultRecord
from waterfall.rules.ledger.events import Release, Resource, Statement
from waterfall.rules.ledger.state import is_paid_in

_Rows = list[list[CellValue]]
PAYER_GROUPS = {
    DEFAULTER: "The defaulter",
    HOUSE: "The clearing house",
    "member": "Surviving members",
    "direct customer": "Direct customers",
}
_MILESTONES = {
    "default.declared": "The default was declared.",
    "declaration.approved": "A second manager approved the declaration.",
    "declaration.regulator_told": "The regulator was told.",
    "positions.imported": "Positions were imported.",
    "positions.ported": "Customers' positions were ported.",
    "positions.sold": "Positions were sold outside an auction.",
    "auction.announced": "Auction {auction} was announced.",
    "bidding.opened": "Bidding opened in auction {auction}.",
    "close.postponed": "The close of auction {auction} was postponed.",
    "close.held": "The close of auction {auction} was held.",
    "bidding.reopened": "Bidding reopened in auction {auction}.",
    "bidding.closed": "The book of auction {auction} was opened, after the close.",
    "auction.abandoned": "Auction {auction} was abandoned.",
    "result.released": "The result of auction {auction} was released.",
    "result.restated": "The result of auction {auction} was restated.",
    "statement.released": "Statement {number} was released.",
    "default.concluded": "The default was concluded.",
}


def paid_by_group(record: DefaultRecord) -> dict[str, Decimal]:
    charges = record.standing.charges
    return {kind: money.total(each.amount for each in charges if each.kind == kind) for kind in PAYER_GROUPS}


def groups_table(record: DefaultRecord) -> Table:
    standing, rows = record.standing, _Rows()
    for kind, paid in paid_by_group(record).items():
        if paid or kind != "direct customer":
            share = money.pro_rata(100, paid, standing.charged, 1) if standing.charged else None
            rows.append([PAYER_GROUPS[kind], _rounded(record, paid), share])
    return Table("Who paid", ["Payer", f"Charged ({record.default.currency})", "Share (%)"], rows)


def layers_table(record: DefaultRecord) -> Table:
    rows: _Rows = [[each.name, each.charged, each.left] for each in record.layers]
    return Table("Layers", ["Layer", f"Charged ({record.default.currency})", "Still available"], rows)


def accounts_table(record: DefaultRecord) -> Table:
    standing = record.standing
    own = money.difference(standing.loss, money.total(each.shortfall for each in standing.accounts))
    own = _rounded(record, own)
    rows: _Rows = [["House account", "", own, None, own, None]]
    rows += [
        [each.name, "Ported" if each.is_ported else "", each.loss, each.margin, each.shortfall, each.surplus]
        for each in standing.accounts
    ]
    headings = ["Account", "State", f"Loss ({record.default.currency})", "Customers' margin"]
    return Table("Accounts", [*headings, "Reaches the waterfall", "Customers' surplus"], rows)


def auctions_table(record: DefaultRecord) -> Table:
    released, rows = {row.auction_id: row for row in record.results}, _Rows()
    for auction in record.auctions:
        if auction.pk not in released:
            rows.append([str(auction.number), "", "Abandoned", None, None, "", None])
            continue
        statement = decrypt_statement(released[auction.pk])
        for code, lot in statement.result["lots"].items():
            bidders = {bid["bidder"] for bid in statement.case["bids"] if bid["lot"] == code}
            places = money.MINOR_PLACES[lot["currency"]]
            price = None if lot["price"] is None else money.rounded(Decimal(lot["price"]), places)
            outcome, sold = (
                lot["outcome"].replace("_", " ").capitalize(),
                Decimal(money.format_plain(lot["sold"])),
            )
            rows.append([str(auction.number), code, outcome, len(bidders), sold, lot["currency"], price])
    headings = ["Auction", "Lot", "Outcome", "Bidders", "Sold (%)", "Currency", "Clearing price (for 100%)"]
    return Table("Auctions", headings, rows)


def _name(record: DefaultRecord, posted: store.Posted) -> str:
    for statement in record.statements:
        if statement.entry_id == posted.entry.pk:
            return str(statement)
    for row in record.results:
        if row.pk == posted.entry.result_id:
            return f"Auction {row.auction.number}{', restated' if row.version > 1 else ''}"
    return "A statement"


def releases_table(record: DefaultRecord) -> Table:
    rows: _Rows = []
    for posted in record.postings:
        assert posted.outcome is not None
        amounts = (posted.outcome.charged, posted.outcome.returned, posted.outcome.uncovered)
        figures = [record.amount(each) if each else None for each in amounts]
        rows.append(
            [posted.entry.at, _name(record, posted), record.amount(posted.outcome.net_loss), *figures]
        )
    headings = ["Released", "What", f"Loss so far ({record.default.currency})", "Charged", "Returned"]
    return Table("Results and statements", [*headings, "Not covered"], rows)


def costs_table(record: DefaultRecord) -> Table:
    names = {each.code: each.name for each in record.standing.accounts} | {HOUSE_ACCOUNT: "House account"}
    groups = [
        (_name(record, posted), posted.event.costs)
        for posted in record.postings
        if isinstance(posted.event, Release | Statement)
    ]
    if record.until is None:
        waiting = events.cost_events(events.uncharged_costs(record.default), record.default.currency)
        groups.append(("Not charged yet", waiting))
    rows: _Rows = [
        [where, cost.description, names.get(cost.account, cost.account), record.amount(cost.amount)]
        for where, costs in groups
        for cost in costs
    ]
    return Table("Costs and gains", ["In", "What", "Account", f"Amount ({record.default.currency})"], rows)


def payers_table(record: DefaultRecord) -> Table:
    rows: _Rows = [[each.name, each.resource_label, each.amount] for each in record.standing.charges]
    return Table("Each payer", ["Payer", "Resource", f"Charged ({record.default.currency})"], rows)


class Owed(NamedTuple):
    charge: PayerAmount
    amount: Decimal
    """For what is paid in beforehand, this counts every default that has used it."""
    debt: Debt | None


def still_owed(record: DefaultRecord) -> Iterator[Owed]:
    """On each resource that the default has charged, and that must be replenished or paid."""
    debts, to_replenish = record.debts, record.ledger.state.to_replenish
    for each in record.standing.charges:
        if is_paid_in(resource := Resource(each.payer, each.resource)):
            yield Owed(
                each, record.amount(to_replenish[resource]), (debts or {}).get(DebtKey(*resource, None))
            )
        elif each.resource == "assessment" and debts is not None:
            debt = debts.get(DebtKey(*resource, record.default.pk))
            yield Owed(each, debt.owed if debt else record.amount(0), debt)


def replenishment_table(record: DefaultRecord) -> Table:
    rows: _Rows = []
    for charge, amount, debt in still_owed(record):
        due_on = min((str(call.due_on) for call in debt.due), default="") if debt else ""
        overdue = _rounded(record, debt.overdue) if debt and debt.overdue else None
        rows.append([charge.name, charge.resource_label, charge.amount, amount, due_on, overdue])
    headings = [
        "Payer",
        "Resource",
        f"Charged ({record.default.currency})",
        "Still owed",
        "Due on",
        "Overdue",
    ]
    return Table("Replenishment", headings, rows)


def timeline_table(record: DefaultRecord) -> Table:
    numbers = {audit.subject_key(each): each.number for each in record.auctions}
    rows: _Rows = [
        [
            entry.at,
            _MILESTONES[entry.action].format(
                auction=numbers.get(entry.subject), number=json.loads(entry.details).get("number")
            ),
            actor_name(entry),
            entry.number,
        ]
        for entry in record.entries(*_MILESTONES)
    ]
    return Table("Timeline", ["When", "What", "By", "Log entry"], rows)


def _rounded(record: DefaultRecord, amount: Decimal) -> Decimal:
    return money.rounded(amount, money.MINOR_PLACES[record.default.currency])
