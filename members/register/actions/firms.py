"""The register of members and direct customers. An auction keeps its own copy, so nothing here alters one."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

from django.db import transaction

from dmsite import money
from dmsite.conf import limits
from dmsite.errors import Fault, refuse_any, require
from dmsite.records import audit
from members.locks import lock_register
from members.models import Firm, Kind, User
from members.register import queries

RESERVED_IDS = ("house", "defaulter")
AMOUNTS = ("fund", "wwr_fund", "assessment")
_NOTHING = Decimal(0)


@transaction.atomic
def save_member(
    *,
    by: User,
    code: str,
    name: str,
    currency: str,
    fund: Decimal,
    wwr_fund: Decimal = _NOTHING,
    assessment: Decimal = _NOTHING,
    margins: Mapping[str, Decimal] | None = None,
    affiliate_group: str = "",
    email: str = "",
    lei: str = "",
    firm: Firm | None = None,
) -> Firm:
    lock_register(by)
    values = {"code": code, "name": name, "currency": currency, "email": email, "lei": lei}
    figures = {"fund": fund, "wwr_fund": wwr_fund, "assessment": assessment}
    stored = {group: money.plain(amount) for group, amount in (margins or {}).items()}
    fields = values | figures | {"margins": stored, "affiliate_group": affiliate_group}
    refuse_any([*_name_faults(firm, code, name), *figure_faults(fields)])
    return write(_current(firm, Kind.MEMBER), fields, by=by)


@transaction.atomic
def save_customer(
    *,
    by: User,
    code: str,
    name: str,
    clearing_member: Firm,
    email: str = "",
    lei: str = "",
    firm: Firm | None = None,
) -> Firm:
    lock_register(by)
    faults = list(_name_faults(firm, code, name))
    if not (firm and firm.clearing_member_id == clearing_member.pk) and not _can_clear(clearing_member):
        faults.append(Fault("Choose a member that has neither left nor defaulted.", "clearing_member"))
    refuse_any(faults)
    fields = {"code": code, "name": name, "clearing_member": clearing_member, "email": email, "lei": lei}
    return write(_current(firm, Kind.CUSTOMER), fields | {"currency": clearing_member.currency}, by=by)


@transaction.atomic
def mark_left(firm: Firm, *, by: User, reason: str) -> None:
    lock_register(by)
    customers = ", ".join(customer.name for customer in firm.customers.filter(is_active=True))
    require(not customers, f"It still clears for {customers}. First move them, or mark them as having left.")
    require(Firm.objects.filter(pk=firm.pk, is_active=True).update(is_active=False), "It has already left.")
    audit.record("firm.left", firm, by=by, id=firm.code, reason=reason)


@transaction.atomic
def mark_returned(firm: Firm, *, by: User, reason: str) -> None:
    lock_register(by)
    member = firm.clearing_member
    require(not member or _can_clear(member), "Its member has left or defaulted. First give it another.")
    refuse_any(room_faults(1))
    require(Firm.objects.filter(pk=firm.pk, is_active=False).update(is_active=True), "It has not left.")
    audit.record("firm.returned", firm, by=by, id=firm.code, reason=reason)


def write(firm: Firm, fields: Mapping[str, Any], *, by: User) -> Firm:
    """Store checked fields, and audit those that differ."""
    is_new = firm.pk is None
    changed = {name: value for name, value in fields.items() if is_new or getattr(firm, name) != value}
    if not changed:
        return firm
    before: dict[str, Any] = (
        {} if is_new else {"before": {name: _for_log(getattr(firm, name)) for name in changed}}
    )
    for name, value in changed.items():
        setattr(firm, name, value)
    firm.save(update_fields=None if is_new else list(changed))
    after: dict[str, Any] = {name: _for_log(value) for name, value in changed.items() if name != "code"}
    audit.record("firm.added" if is_new else "firm.changed", firm, by=by, id=firm.code, **after | before)
    return firm


def figure_faults(fields: Mapping[str, Any]) -> Iterator[Fault]:
    currency = fields["currency"]
    if (places := money.MINOR_PLACES.get(currency)) is None:
        yield Fault(f"“{currency}” is not a currency.", "currency")
        return
    amounts = {name: fields[name] for name in AMOUNTS if name in fields}
    margins = {f"margin {group}": Decimal(text) for group, text in fields.get("margins", {}).items()}
    for name, amount in (amounts | margins).items():
        if amount < 0:
            yield Fault("This cannot be negative.", name)
        elif not money.fits(amount, places):
            yield Fault(f"An amount in {currency} has at most {places} decimals.", name)


def id_fault(code: str) -> str:
    if not code or code != code.strip() or not code.isprintable():
        return "An id is printable text, with no space at either end."
    if code.casefold() in RESERVED_IDS:
        return f"“{code}” is reserved: results use it for a payer that is no firm."
    return ""


def room_faults(more: int) -> Iterator[Fault]:
    if more and Firm.objects.filter(is_active=True).count() + more > limits.PARTIES:
        yield Fault(f"The register holds at most {limits.PARTIES:,} members and direct customers.")


def _name_faults(firm: Firm | None, code: str, name: str) -> Iterator[Fault]:
    if not name.strip():
        yield Fault("Give the firm's name.", "name")
    if firm:
        if code != firm.code:
            yield Fault("An id cannot change: files, results and receipts refer to it.", "code")
        return
    if fault := id_fault(code):
        yield Fault(fault, "code")
    elif holder := Firm.objects.filter(code__iexact=code).first():
        yield Fault(f"{holder} already has the id “{holder.code}”.", "code")
    yield from room_faults(1)


def _current(firm: Firm | None, kind: Kind) -> Firm:
    if not firm:
        return Firm(kind=kind)
    firm.refresh_from_db()
    require(firm.kind == kind, "A member cannot become a direct customer, nor the other way round.")
    return firm


def _can_clear(member: Firm) -> bool:
    return queries.firms_in_good_standing().filter(pk=member.pk, kind=Kind.MEMBER).exists()


def _for_log(value: object) -> object:
    return value.code if isinstance(value, Firm) else value
