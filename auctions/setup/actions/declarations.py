"""A real default is proposed by one manager and declared by another."""

from datetime import datetime
from decimal import Decimal

from django.core.exceptions import PermissionDenied
from django.db import transaction

from auctions.locks import answer_request
from auctions.models import Declaration, Default, RequestStatus
from auctions.notices import texts
from auctions.notices.actions import notify_firms, notify_staff
from auctions.setup.actions.defaults import check_declaration, declare_default
from auctions.setup.queries.declarations import figures_digest
from dmsite.db import clock
from dmsite.errors import Conflict, require
from dmsite.records import audit
from members.models import Firm, FirmKind, Role, User
from members.permissions import require_role
from members.register.queries import active_firms


@transaction.atomic
def propose_declaration(
    *,
    by: User,
    defaulter: Firm,
    rulebook: str,
    grounds: str,
    authorised_by: str,
    regulator_told_at: datetime | None = None,
    specific_wwr: bool = False,
    **amounts: Decimal | None,
) -> Declaration:
    """`amounts` are `defaulter_margin`, `defaulter_fund` and `other_losses`. No firm hears of a proposal."""
    _require_real_manager(by)
    defaulter.refresh_from_db(from_queryset=Firm.objects.select_for_update(no_key=True))
    check_declaration(defaulter, rulebook, specific_wwr, amounts)
    require(grounds, "Say on what grounds.", "grounds")
    require(authorised_by, "Say who authorised it.", "authorised_by")
    now = clock.now()
    _check_regulator_time(regulator_told_at, now)
    require(
        not Declaration.objects.filter(defaulter=defaulter, standing=RequestStatus.PENDING).exists(),
        f"A declaration of {defaulter}'s default already awaits a second manager. It is listed under Defaults.",
        "defaulter",
    )
    declaration = Declaration.objects.create(
        asked_by=by,
        asked_at=now,
        defaulter=defaulter,
        rulebook_id=rulebook,
        specific_wwr=specific_wwr,
        grounds=grounds,
        authorised_by=authorised_by,
        regulator_told_at=regulator_told_at,
        **amounts,
    )
    audit.record(
        "declaration.proposed", defaulter, by=by, rulebook=rulebook, **_record_of(declaration), **amounts
    )
    notify_staff(Role.MANAGER, texts.declaration_proposed(declaration), link=declaration.get_absolute_url())
    return declaration


def why_not_approvable(declaration: Declaration, by: User) -> str:
    if not declaration.is_pending:
        return "That declaration has already been approved or sent back."
    return "Another manager must approve what you proposed." if declaration.asked_by_id == by.pk else ""


@transaction.atomic
def approve_declaration(declaration: Declaration, *, by: User, seen: str = "") -> Default:
    """`seen` is the digest of the figures that were on screen."""
    _lock(declaration, by)
    if closed := why_not_approvable(declaration, by):
        raise Conflict(closed)
    default = declare_default(
        by=by,
        defaulter=declaration.defaulter,
        rulebook=declaration.rulebook_id,
        specific_wwr=declaration.specific_wwr,
        other_losses=declaration.other_losses,
        defaulter_margin=declaration.defaulter_margin,
        defaulter_fund=declaration.defaulter_fund,
    )
    # Only now are the figures under lock. A refusal rolls the declaration back.
    if seen and seen != figures_digest(Declaration(defaulter=declaration.defaulter, default=default)):
        raise Conflict("The figures have changed since this page was shown. Check these, and approve again.")
    declaration.default = default
    answer_request(declaration, granted=True, by=by, now=default.declared_at)
    proposer = declaration.asked_by.name
    audit.record("declaration.approved", default, by=by, proposed_by=proposer, **_record_of(declaration))
    members = active_firms().filter(kind=FirmKind.MEMBER)
    notify_firms(dict.fromkeys(members, texts.default_declared(default)), default=default)
    return default


@transaction.atomic
def send_back_declaration(declaration: Declaration, *, by: User, reason: str) -> None:
    """Any manager may, including the one who proposed it."""
    _lock(declaration, by)
    require(reason, "Say why.", "reason")
    answer_request(declaration, granted=False, by=by, now=clock.now(), reason=reason)
    audit.record("declaration.sent_back", declaration.defaulter, by=by, reason=reason)
    notify_staff(Role.MANAGER, texts.declaration_sent_back(declaration), link=declaration.get_absolute_url())


def why_regulator_is_fixed(declaration: Declaration) -> str:
    if declaration.standing == RequestStatus.REFUSED:
        return "That declaration was sent back."
    return "That is already on the record." if declaration.regulator_told_at else ""


@transaction.atomic
def record_regulator_told(declaration: Declaration, *, by: User, regulator_told_at: datetime) -> None:
    _lock(declaration, by)
    if closed := why_regulator_is_fixed(declaration):
        raise Conflict(closed)
    _check_regulator_time(regulator_told_at, clock.now())
    declaration.regulator_told_at = regulator_told_at
    declaration.save(update_fields=["regulator_told_at"])
    subject = declaration.default or declaration.defaulter
    audit.record("declaration.regulator_told", subject, by=by, regulator_told_at=regulator_told_at)


def _require_real_manager(by: User) -> None:
    require_role(by, Role.MANAGER)
    if by.drill:
        raise PermissionDenied("This manager exists for one drill.")


def _lock(declaration: Declaration, by: User) -> None:
    _require_real_manager(by)
    declaration.refresh_from_db(from_queryset=Declaration.objects.select_for_update(no_key=True))


def _check_regulator_time(told_at: datetime | None, now: datetime) -> None:
    require(not told_at or told_at <= now, "That time has not come yet.", "regulator_told_at")


def _record_of(declaration: Declaration) -> dict[str, object]:
    return {name: getattr(declaration, name) for name in ("grounds", "authorised_by", "regulator_told_at")}
