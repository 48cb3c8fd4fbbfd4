"""The register of members and direct customers. An auction keeps its own copy, so nothing here alters one."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

from django.db import transaction

from dmsite import money
from dmsite.conf import limits
from dmsite.errors import FieldError, raise_if_errors, require
from dmsite.mail_addresses import address_error
from dmsite.records import audit
from members.locks import lock_register
from members.models import Firm, FirmKind, User
from members.register import queries

RESERVED_IDS = ("house", "defaulter")
AMOUNTS = ("fund", "wwr_fund", "assessment")
_ZERO = Decimal(0)


@transaction.atomic
def save_member(
    *,
    by: User,
    code: str,
    name: str,
    currency: str,
    fund: Decimal,
    wwr_fund: Decimal = _ZERO,
    assessment: Decimal = _ZERO,
    margins: Mapping[str, Decimal] | None = None,
    affiliate_group: str = "",
    email: str = "",
    lei: str = "",
    firm: Firm | None = None,
) -> Firm:
    lock_register(by)
    values = {"code": code, "name": name, "currency": currency, "email": email, "lei": lei}
    figures = {"fund": fund, "wwr_fund": wwr_fund, "assessment": assessment}
    stored = {group: money.format_plain(amount) for group, amount in (margins or {}).items()}
    fields = values | figures | {"margins": stored, "affiliate_group": affiliate_group}
    raise_if_errors([*_name_errors(firm, code, name), *_email_errors(email), *amount_errors(fields)])
    return save_and_audit(_reload_or_new(firm, FirmKind.MEMBER), fields, by=by)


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
    errors = [*_name_errors(firm, code, name), *_email_errors(email)]
    if not (firm and firm.clearing_member_id == clearing_member.pk) and not _can_clear(clearing_member):
        errors.append(FieldError("Choose a member that has neither left nor defaulted.", "clearing_member"))
    raise_if_errors(errors)
    fields = {"code": code, "name": name, "clearing_member": clearing_member, "email": email, "lei": lei}
    return save_and_audit(
        _reload_or_new(firm, FirmKind.CUSTOMER), fields | {"currency": clearing_member.currency}, by=by
    )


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
    raise_if_errors(capacity_errors(1))
    require(Firm.objects.filter(pk=firm.pk, is_active=False).update(is_active=True), "It has not left.")
    audit.record("firm.returned", firm, by=by, id=firm.code, reason=reason)


def save_and_audit(firm: Firm, fields: Mapping[str, Any], *, by: User) -> Firm:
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


def amount_errors(fields: Mapping[str, Any]) -> Iterator[FieldError]:
    currency = fields["currency"]
    if (places := money.MINOR_PLACES.get(currency)) is None:
        yield FieldError(f"“{currency}” is not a currency.", "currency")
        return
    amounts = {name: fields[name] for name in AMOUNTS if name in fields}
    margins = {f"margin {group}": Decimal(text) for group, text in fields.get("margins", {}).items()}
    for name, amount in (amounts | margins).items():
        if amount < 0:
            yield FieldError("This cannot be negative.", name)
        elif not money.fits_places(amount, places):
            yield FieldError(f"An amount in {currency} has at most {places} decimals.", name)


def id_error(code: str) -> str:
    if not code or code != code.strip() or not code.isprintable():
        return "An id is printable text, with no space at either end."
    if code.casefold() in RESERVED_IDS:
        return f"“{code}” is reserved: results use it for a payer that is no firm."
    return ""


def capacity_errors(more: int) -> Iterator[FieldError]:
    if more and Firm.objects.filter(is_active=True).count() + more > limits.PARTIES:
        yield FieldError(f"The register holds at most {limits.PARTIES:,} members and direct customers.")


def _email_errors(email: str) -> Iterator[FieldError]:
    if email and (error := address_error(email)):
        yield FieldError(error, "email")


def _name_errors(firm: Firm | None, code: str, name: str) -> Iterator[FieldError]:
    if not name.strip():
        yield FieldError("Give the firm's name.", "name")
    if firm:
        if code != firm.code:
            yield FieldError("An id cannot change: files, results and receipts refer to it.", "code")
        return
    if error := id_error(code):
        yield FieldError(error, "code")
    elif holder := Firm.objects.filter(code__iexact=code).first():
        yield FieldError(f"{holder} already has the id “{holder.code}”.", "code")
    yield from capacity_errors(1)


def _reload_or_new(firm: Firm | None, kind: FirmKind) -> Firm:
    if not firm:
        return Firm(kind=kind)
    firm.refresh_from_db()
    require(firm.kind == kind, "A member cannot become a direct customer, nor the other way round.")
    return firm


def _can_clear(member: Firm) -> bool:
    return queries.active_firms().filter(pk=member.pk, kind=FirmKind.MEMBER).exists()


def _for_log(value: object) -> object:
    return value.code if isinstance(value, Firm) else value
