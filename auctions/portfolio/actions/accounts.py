"""The defaulter's customer accounts, the labels that belong to each, and their weights in a mixed lot."""

from collections.abc import Iterable, Mapping
from decimal import Decimal

from django.db import transaction

from auctions.locks import lock_default_as_manager, void_proposal
from auctions.models import HOUSE_ACCOUNT, AccountLabel, AuctionState, CustomerAccount, Default, Lot
from auctions.portfolio.queries import accounts
from dmsite import money
from dmsite.errors import Conflict, FieldError, raise_if_errors, require
from dmsite.records import audit
from members.models import User

MAX_ACCOUNTS = 500
WEIGHT_PLACES = 4


@transaction.atomic
def add_account(default: Default, *, by: User, name: str, margin: Decimal) -> CustomerAccount:
    """Positions whose label is exactly its name belong to it, unless that label is assigned already."""
    lock_default_as_manager(default, by=by)
    require(
        default.accounts.count() < MAX_ACCOUNTS, f"A default has at most {MAX_ACCOUNTS} customer accounts."
    )
    _check_account(CustomerAccount(default=default), name, margin)
    account = default.accounts.create(name=name, margin=margin)
    # From the primary key, so that a removed account's id, which a ledger may hold, is never used again.
    account.code = f"customer-{account.pk}"
    account.save(update_fields=["code"])
    if name not in accounts.fixed_labels(default):
        default.account_labels.get_or_create(label=name, defaults={"account": account})
    default.auctions.update(proposed_at=None)
    audit.record("account.added", default, by=by, account=account.code, name=name, margin=margin)
    return account


@transaction.atomic
def change_account(account: CustomerAccount, *, by: User, name: str, margin: Decimal, reason: str) -> None:
    _lock_account(account, by)
    _check_account(account, name, margin)
    require(
        margin == account.margin or not accounts.is_account_charged(account),
        "A release has used this margin, so it is fixed. Record a later change as a cost or a gain of the account.",
        "margin",
    )
    before = {"name": account.name, "margin": account.margin}
    account.name, account.margin = name, margin
    account.save(update_fields=["name", "margin"])
    account.default.auctions.update(proposed_at=None)
    audit.record(
        "account.changed",
        account.default,
        by=by,
        account=account.code,
        name=name,
        margin=margin,
        before=before,
        reason=reason,
    )


def why_not_removable(account: CustomerAccount) -> str:
    is_used = account.offers.exists() or account.costs.exists() or accounts.positions_of(account).exists()
    return f"{account} has positions, costs or offers, so it cannot be removed." if is_used else ""


@transaction.atomic
def remove_account(account: CustomerAccount, *, by: User, reason: str) -> None:
    _lock_account(account, by)
    if closed := why_not_removable(account):
        raise Conflict(closed)
    audit.record(
        "account.removed", account.default, by=by, account=account.code, name=account.name, reason=reason
    )
    account.default.auctions.update(proposed_at=None)
    account.delete()


@transaction.atomic
def assign_labels(default: Default, assignments: Mapping[str, str], *, by: User) -> None:
    """Give each label to an account, by its id. An error's field is the label."""
    lock_default_as_manager(default, by=by)
    current, fixed = accounts.label_accounts(default.pk), accounts.fixed_labels(default)
    targets = {one.code: one for one in default.accounts.all()}
    changed = {label: code for label, code in assignments.items() if current.get(label) != code}
    closed = {
        code: accounts.why_account_is_closed(targets[code]) for code in targets.keys() & changed.values()
    }
    errors = []
    for label, code in changed.items():
        if code != HOUSE_ACCOUNT and code not in targets:
            errors.append(FieldError("There is no such account.", label))
        elif label in fixed and code != current.get(label, HOUSE_ACCOUNT):
            message = (
                "Positions with this label are on offer, sold or ported, or carry a cost, so it cannot move."
            )
            errors.append(FieldError(message, label))
        elif closed.get(code):
            errors.append(FieldError(closed[code], label))
    raise_if_errors(errors)
    AccountLabel.objects.bulk_create(
        [
            AccountLabel(default=default, label=label, account=targets.get(code))
            for label, code in changed.items()
        ],
        update_conflicts=True,
        update_fields=["account"],
        unique_fields=["default", "label"],
    )
    if changed:
        audit.record(
            "positions.assigned_to_accounts", default, by=by, labels=sorted(map(list, changed.items()))
        )


def why_weights_are_fixed(lot: Lot, held: accounts.AccountHoldings | None) -> str:
    if lot.auction.ended_at or lot.withdrawn_at:
        return f"Lot {lot.code} is no longer on offer."
    if not held:
        return f"Lot {lot.code} holds one account, so it needs no weights."
    if lot.auction.state != AuctionState.DRAFT and accounts.has_confirmed_weights(lot, held):
        return (
            "The weights were fixed at the announcement. They open again only if the lot's contracts change."
        )
    return ""


@transaction.atomic
def confirm_weights(lot: Lot, weights: Mapping[str, Decimal], *, by: User, seen: str = "") -> None:
    """`weights` are by the accounts' ids. `seen` is the digest of the contents that were on screen."""
    default = lot.auction.default
    lock_default_as_manager(default, by=by)
    if not (current := Lot.objects.select_related("auction").filter(pk=lot.pk).first()):
        raise Conflict(f"Lot {lot.code} has been removed.")
    held = accounts.mixed_lots(default.pk, [current]).get(current, {})
    if closed := why_weights_are_fixed(current, held):
        raise Conflict(closed)
    digest = accounts.weighed_digest(held)
    if weights.keys() != held.keys() or seen not in ("", digest):
        raise Conflict(
            "The lot has changed since this page was shown. Check its new sums, and confirm again."
        )
    raise_if_errors(
        FieldError(f"Give 0 or more, with at most {WEIGHT_PLACES} decimals.", code)
        for code, weight in weights.items()
        if weight < 0 or not money.fits_places(weight, WEIGHT_PLACES)
    )
    require(any(weights.values()), "At least one weight must be above 0.")
    current.weights = {code: money.format_plain(weight) for code, weight in weights.items()}
    current.weighed_contents = digest
    current.save(update_fields=["weights", "weighed_contents"])
    void_proposal(current.auction)
    audit.record("lot.weights_confirmed", current.auction, by=by, lot=lot.code, weights=current.weights)


def carry_weights(default_id: int, lots: Iterable[Lot]) -> None:
    """Keep the confirmed weights that these lots copied from one of which each is an equal share."""
    mixed = accounts.mixed_lots(default_id, lots)
    for lot, held in mixed.items():
        lot.weighed_contents = accounts.weighed_digest(held) if held.keys() <= lot.weights.keys() else ""
    Lot.objects.bulk_update(mixed, ["weighed_contents"])


def _lock_account(account: CustomerAccount, by: User) -> None:
    lock_default_as_manager(account.default, by=by)
    if not CustomerAccount.objects.filter(pk=account.pk).exists():
        raise Conflict("That account has been removed.")
    account.refresh_from_db()
    if closed := accounts.why_account_is_closed(account):
        raise Conflict(closed)


def _check_account(account: CustomerAccount, name: str, margin: Decimal) -> None:
    default = account.default
    others = default.accounts.exclude(code=account.code).values_list("name", flat=True)
    taken = {each.casefold() for each in (HOUSE_ACCOUNT, accounts.HOUSE_ACCOUNT_NAME, *others)}
    require(name, "Give it a name.", "name")
    require(name.casefold() not in taken, "Another account has that name.", "name")
    places = money.MINOR_PLACES[default.currency]
    require(
        margin >= 0 and money.fits_places(margin, places),
        f"Give 0 or more, with at most {places} decimals.",
        "margin",
    )
