"""Importing members: a plan to preview, and then that very plan, all or nothing."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.db import transaction

from dmsite import money
from dmsite.errors import Conflict, FieldError, raise_if_errors
from dmsite.number_words import amount_in_words
from dmsite.numbers import DecimalMark
from dmsite.records import audit, canonical
from dmsite.sheets.mapping import Mapping as FileMapping
from dmsite.sheets.reading import Reading
from dmsite.web.uploads import Upload
from members import files
from members.locks import lock_register
from members.models import Firm, FirmKind, User
from members.people.actions.batches import BatchResult, invite_all
from members.people.invitations import InvitationPlan, plan_traders
from members.register import queries
from members.register.actions import firms

_TEXTS = {"name": "Name", "email": "Contact e-mail", "lei": "LEI", "affiliate_group": "Affiliate group"}
_AMOUNTS = {"fund": "Guaranty fund", "wwr_fund": "Wrong-way risk fund", "assessment": "Assessment"}
_MARGIN = "margin "


@dataclass(frozen=True, slots=True)
class FieldChange:
    label: str
    before: str
    after: str
    plain_before: str
    """An amount as a decimal string."""
    plain_after: str


@dataclass(frozen=True)
class MemberImportRow:
    """One row of the file, against the register."""

    row: int
    firm: Firm
    fields: dict[str, Any]
    differences: list[FieldChange]

    @property
    def name(self) -> str:
        return str(self.fields.get("name") or self.firm.name)

    @cached_property
    def after(self) -> dict[str, str]:
        return {difference.label: difference.after for difference in self.differences}


@dataclass(frozen=True, slots=True)
class MemberControlTotal:
    """The file's control totals in one currency."""

    currency: str
    rows: int
    fund: Decimal
    others: list[tuple[str, Decimal]]
    """Its other columns of amounts, by label."""

    @property
    def fund_in_words(self) -> str:
        return amount_in_words(self.fund, self.currency)


@dataclass(frozen=True)
class MemberImportPlan:
    reading: Reading
    errors: list[FieldError]
    added: list[MemberImportRow]
    changed: list[MemberImportRow]
    unchanged: list[MemberImportRow]
    absent: list[Firm]
    """Members that the file does not name. They stay as they are."""
    people: InvitationPlan
    """From the trader columns."""

    @cached_property
    def added_labels(self) -> list[str]:
        return list(dict.fromkeys(label for entry in self.added for label in entry.after))

    @cached_property
    def totals(self) -> list[MemberControlTotal]:
        currencies = {entry.row: entry.firm.currency for entry in self.added + self.changed + self.unchanged}
        rows = defaultdict(list)
        for number, row in zip(self.reading.row_numbers, self.reading.rows, strict=True):
            rows[currencies[number]].append(row)
        return [_total(currency, rows[currency]) for currency in sorted(rows)]

    @property
    def digest(self) -> str:
        return canonical.digest(
            [self.people.digest]
            + [
                [
                    entry.firm.code,
                    entry.firm.pk,
                    [[one.label, one.before, one.after] for one in entry.differences],
                ]
                for entry in self.added + self.changed
            ]
        )


def read_upload(
    upload: Upload, decimal_mark: DecimalMark | None, mapping: FileMapping | None = None
) -> Reading:
    kept_in = dict(Firm.objects.values_list("code", "currency"))
    return files.read_members(
        upload.content,
        decimal_mark=decimal_mark,
        currency=queries.register_currency(),
        kept_in=kept_in,
        mapping=mapping,
    )


def plan_member_import(reading: Reading, *, with_people: bool = False) -> MemberImportPlan:
    currency = queries.register_currency()
    register = {firm.code: firm for firm in Firm.objects.all()}
    groups = {group.casefold(): group for group in queries.liquidity_groups()}
    taken = {code.casefold(): code for code in register}
    entries, errors = [], list(reading.errors)
    for number, row in zip(reading.row_numbers, reading.rows, strict=True):
        firm = register.get(row["id"]) or Firm(code=row["id"], currency=currency)
        errors += [
            FieldError(message, f"Row {number}, {column}")
            for column, message in _errors(firm, row, taken, currency)
        ]
        fields = _fields(firm, row, reading.columns, groups)
        entries.append(MemberImportRow(number, firm, fields, list(_differences(firm, fields))))
    added = [entry for entry in entries if not entry.firm.pk]
    named = {entry.firm.code for entry in entries}
    return MemberImportPlan(
        reading,
        [*errors, *firms.capacity_errors(len(added))],
        added,
        changed=[entry for entry in entries if entry.firm.pk and entry.differences],
        unchanged=[entry for entry in entries if entry.firm.pk and not entry.differences],
        absent=[
            firm
            for code, firm in register.items()
            if code not in named and firm.kind == FirmKind.MEMBER and firm.status == "active"
        ],
        people=plan_traders(reading, {entry.row: entry.firm for entry in entries})
        if with_people
        else InvitationPlan(),
    )


@transaction.atomic
def import_members_and_people(
    reading: Reading, *, by: User, source: str, previewed: str
) -> tuple[MemberImportPlan, BatchResult]:
    plan = import_members(reading, by=by, source=source, previewed=previewed, with_people=True)
    return plan, invite_all(plan.people.invited, by=by, source=source)


@transaction.atomic
def import_members(
    reading: Reading, *, by: User, source: str, previewed: str, with_people: bool = False
) -> MemberImportPlan:
    """`previewed` is the digest of the plan that the manager saw. This invites nobody."""
    lock_register(by)
    plan = plan_member_import(reading, with_people=with_people)
    raise_if_errors(plan.errors)
    if plan.digest != previewed:
        raise Conflict("The register has changed since the preview.")
    for entry in plan.added + plan.changed:
        firms.save_and_audit(entry.firm, entry.fields, by=by)
    if plan.added or plan.changed:
        audit.record(
            "members.imported", None, by=by, file=source, added=len(plan.added), changed=len(plan.changed)
        )
    return plan


def _total(currency: str, rows: list[dict[str, Any]]) -> MemberControlTotal:
    amounts = defaultdict(list)
    for row in rows:
        for name in (name for name in _AMOUNTS if name in row):
            amounts[_AMOUNTS[name]].append(row[name])
        for group, margin in row.get("margin", {}).items():
            amounts[f"Margin in {group}"].append(margin)
    sums = {label: money.total(column) for label, column in amounts.items()}
    return MemberControlTotal(currency, len(rows), sums.pop(_AMOUNTS["fund"], Decimal(0)), list(sums.items()))


def _errors(
    firm: Firm, row: Mapping[str, Any], taken: dict[str, str], currency: str
) -> Iterator[tuple[str, str]]:
    if not firm.pk and (error := firms.id_error(firm.code)):
        yield "id", error
    elif not firm.pk and (other := taken.setdefault(firm.code.casefold(), firm.code)) != firm.code:
        yield "id", f"“{firm.code}” differs from the id “{other}” only in letter case."
    elif not firm.is_member:
        yield "id", f"“{firm.code}” is the id of {firm}, which is a direct customer."
    elif firm.currency != row.get("currency", currency):
        yield "id", f"{firm} is kept in {firm.currency}, not in {currency}. Give that in a column “currency”."


def _fields(firm: Firm, row: Mapping[str, Any], columns: list[str], groups: dict[str, str]) -> dict[str, Any]:
    """An empty cell clears its figure; a column that the file lacks leaves the figure alone."""
    margins = dict(firm.margins)
    for written in (column.removeprefix(_MARGIN) for column in columns if column.startswith(_MARGIN)):
        margins[groups.setdefault(written.casefold(), written)] = row.get("margin", {}).get(written, "0")
    return (
        {"currency": firm.currency}
        | {name: row.get(name, "") for name in _TEXTS if name in columns}
        | {name: Decimal(row.get(name, 0)) for name in _AMOUNTS if name in columns}
        | {"margins": {group: amount for group, amount in margins.items() if amount != "0"}}
    )


def _differences(firm: Firm, fields: Mapping[str, Any]) -> Iterator[FieldChange]:
    def amounts(label: str, before: Decimal, after: Decimal) -> FieldChange:
        shown = [money.format_money(amount, firm.currency) for amount in (before, after)]
        return FieldChange(label, shown[0], shown[1], money.format_plain(before), money.format_plain(after))

    for name, label in (_TEXTS | _AMOUNTS).items():
        if name in fields and fields[name] != (before := getattr(firm, name)):
            after = fields[name]
            yield (
                amounts(label, before, after)
                if name in _AMOUNTS
                else FieldChange(label, before, after, before, after)
            )
    for group in sorted(firm.margins | fields["margins"]):
        before, after = firm.margins.get(group, "0"), fields["margins"].get(group, "0")
        if before != after:
            yield amounts(f"Margin in {group}", Decimal(before), Decimal(after))
