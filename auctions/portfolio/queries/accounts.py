"""Which account each position belongs to, and each account's part of a lot."""

from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal

from auctions.models import HOUSE_ACCOUNT, Default, Lot, Position


def customer_margins(default: Default) -> dict[str, Decimal]:
    """By each account's id in the ledger. A ported account has taken its margin with it."""
    return {one.code: Decimal(0) if one.ported_at else one.margin for one in default.accounts.all()}


def label_accounts(default_id: int) -> dict[str, str]:
    """The id of the account of each label that a manager has assigned."""
    rows = Default(pk=default_id).account_labels.values_list("label", "account__code")
    return {label: code or HOUSE_ACCOUNT for label, code in rows}


def accounts_by_lot(default_id: int, lots: Iterable[Lot]) -> dict[int, set[str]]:
    """The accounts whose positions each lot holds."""
    accounts, found = label_accounts(default_id), defaultdict(set)
    if set(accounts.values()) <= {HOUSE_ACCOUNT}:
        return {lot.pk: {HOUSE_ACCOUNT} for lot in lots}
    lots = list(lots)
    for lot_id, label in (
        Position.objects.filter(lot__in=lots).order_by().values_list("lot", "account").distinct()
    ):
        found[lot_id].add(accounts.get(label, HOUSE_ACCOUNT))
    return {lot.pk: found[lot.pk] or {HOUSE_ACCOUNT} for lot in lots}


def weights_by_lot(default_id: int, lots: Iterable[Lot]) -> dict[int, dict[str, Decimal]]:
    """`lot_weights` for many lots, in two queries."""
    lots = list(lots)
    held = accounts_by_lot(default_id, lots)
    return {lot.pk: _weights(lot, held[lot.pk]) for lot in lots}


def lot_weights(lot: Lot) -> dict[str, Decimal]:
    """The weights by which the lot's payment is shared among the accounts, by their ids. Never all zero."""
    return weights_by_lot(lot.auction.default_id, [lot])[lot.pk]


def _weights(lot: Lot, accounts: set[str]) -> dict[str, Decimal]:
    """Equal weights stand in until a manager confirms some. No result is proposed on them."""
    confirmed = {code: Decimal(lot.weights.get(code, 0)) for code in sorted(accounts)}
    return (
        confirmed if len(accounts) > 1 and any(confirmed.values()) else dict.fromkeys(confirmed, Decimal(1))
    )
