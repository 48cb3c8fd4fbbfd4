"""Which account each position belongs to, and each account's part of a lot."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal

from django.db.models import Q, QuerySet

from auctions.models import (
    HOUSE_ACCOUNT,
    AccountLabel,
    Auction,
    AuctionState,
    CustomerAccount,
    Default,
    Lot,
    PortingOffer,
    PortingStatus,
    Position,
)
from auctions.portfolio.queries.positions import TRADE_ID, holdings, movable_positions, positions_at
from auctions.rules.holdings import Holding, contents_digest
from dmsite.db import clock
from dmsite.records import canonical

HOUSE_ACCOUNT_NAME = "House account"
_SHORTEST_NAME = 3


def customer_margins(default: Default) -> dict[str, Decimal]:
    """By each account's id in the ledger. A ported account has taken its margin with it."""
    return {one.code: Decimal(0) if one.ported_at else one.margin for one in default.accounts.all()}


def account_names(default: Default) -> dict[str, str]:
    """By their ids. Only managers and auditors may see them."""
    return {HOUSE_ACCOUNT: HOUSE_ACCOUNT_NAME} | dict(default.accounts.values_list("code", "name"))


def label_accounts(default_id: int) -> dict[str, str]:
    """The id of the account of each label that is assigned. The label "house" always is."""
    rows = AccountLabel.objects.filter(default=default_id).values_list("label", "account__code")
    return {HOUSE_ACCOUNT: HOUSE_ACCOUNT} | {label: code or HOUSE_ACCOUNT for label, code in rows}


def unassigned_labels(default: Default) -> list[str]:
    """The labels that a manager must assign before their positions are sold.

    Without customer accounts, blank means the house account, and so does a label that is the only one.
    """
    found = list(default.positions.order_by().values_list("account", "hedge").distinct())
    labels = {label for label, is_hedge in found if label or not is_hedge}
    if default.accounts.exists():
        labels = {label for label, _ in found}
    elif len(labels) > 1:
        labels.discard("")
    else:
        return []
    return sorted(labels - label_accounts(default.pk).keys())


def committed_positions(default: Default) -> QuerySet[Position]:
    """Those that are on offer, sold or ported."""
    return positions_at(default, "all").exclude(pk__in=movable_positions(default).values("pk"))


def fixed_labels(default: Default) -> set[str]:
    """Labels that cannot move to another account, because money or an offer depends on the one they are in."""
    hedges = default.costs.exclude(hedge_trade=None).values("hedge_trade")
    with_cost = default.positions.alias(trade=TRADE_ID).filter(trade__in=hedges)
    offered = default.account_labels.filter(account__in=open_offers().values("account"))
    return {
        HOUSE_ACCOUNT,
        *committed_positions(default).order_by().values_list("account", flat=True).distinct(),
        *with_cost.values_list("account", flat=True),
        *offered.values_list("label", flat=True),
    }


def ported_labels(default: Default) -> set[str]:
    return set(
        default.account_labels.filter(account__ported_at__isnull=False).values_list("label", flat=True)
    )


def positions_of(account: CustomerAccount) -> QuerySet[Position]:
    return positions_at(account.default, "all").filter(account__in=account.labels.values("label"))


def open_offers() -> QuerySet[PortingOffer]:
    return PortingOffer.objects.filter(status=PortingStatus.OPEN, deadline__gt=clock.now())


def why_account_is_closed(account: CustomerAccount) -> str:
    """Why nothing can be booked to the account now."""
    if account.ported_at:
        return f"{account} has been ported, with its positions and its margin."
    if open_offers().filter(account=account).exists():
        return f"{account} is on offer to another member. Withdraw the offer first, or wait for the answer."
    return ""


def sale_errors(default: Default, positions: QuerySet[Position]) -> list[str]:
    """Why these positions cannot be offered or sold yet."""
    unassigned = unassigned_labels(default)
    offers = open_offers().filter(account__default=default)
    offered = dict(
        AccountLabel.objects.filter(account__in=offers.values("account")).values_list(
            "label", "account__name"
        )
    )
    if not (unassigned or offered):
        return []
    labels = set(positions.order_by().values_list("account", flat=True).distinct())
    errors = [
        f"{name} is on offer to another member. Its positions cannot be sold until that offer has ended."
        for name in sorted({name for label, name in offered.items() if label in labels})
    ]
    if open_labels := [f"“{label}”" if label else "(blank)" for label in unassigned if label in labels]:
        more = f" and {len(open_labels) - 5:,} more" if len(open_labels) > 5 else ""
        errors.append(
            "First say, under Accounts, which account each of these labels belongs to: "
            f"{', '.join(open_labels[:5])}{more}."
        )
    return errors


def accounts_of(default: Default, positions: QuerySet[Position]) -> set[str]:
    accounts = label_accounts(default.pk)
    labels = positions.order_by().values_list("account", flat=True).distinct()
    return {accounts.get(label, HOUSE_ACCOUNT) for label in labels}


def accounts_by_lot(default_id: int, lots: Iterable[Lot]) -> dict[int, set[str]]:
    """The accounts whose positions each lot holds."""
    lots, accounts, found = list(lots), label_accounts(default_id), defaultdict(set)
    if set(accounts.values()) != {HOUSE_ACCOUNT}:
        rows = Position.objects.filter(lot__in=lots).order_by().values_list("lot", "account")
        for lot_id, label in rows.distinct():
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
    if len(accounts) > 1 and any(confirmed.values()):
        return confirmed
    return dict.fromkeys(confirmed, Decimal(1))


AccountHoldings = dict[str, list[Holding]]


def mixed_lots(default_id: int, lots: Iterable[Lot]) -> dict[Lot, AccountHoldings]:
    """The lots that hold several accounts, with what each account has in them."""
    lots = list(lots)
    held = accounts_by_lot(default_id, lots)
    mixed = {lot.pk: lot for lot in lots if len(held[lot.pk]) > 1}
    if not mixed:
        return {}
    accounts, positions = label_accounts(default_id), Position.objects.filter(lot__in=list(mixed))
    labels = dict(positions.values_list("pk", "account"))
    found: dict[Lot, AccountHoldings] = {lot: {} for lot in mixed.values()}
    for one in holdings(positions):
        code = accounts.get(labels.get(one.pk, ""), HOUSE_ACCOUNT)
        found[mixed[one.lot or 0]].setdefault(code, []).append(one)
    return found


def weighed_digest(held: AccountHoldings) -> str:
    return canonical.digest({code: contents_digest(some) for code, some in held.items()})


def has_confirmed_weights(lot: Lot, held: AccountHoldings) -> bool:
    is_shared = any(Decimal(lot.weights.get(code, 0)) for code in held)
    return is_shared and lot.weighed_contents == weighed_digest(held)


def lots_to_weigh(auction: Auction) -> list[Lot]:
    mixed = mixed_lots(auction.default_id, auction.lots.filter(withdrawn_at=None))
    return [lot for lot, held in mixed.items() if not has_confirmed_weights(lot, held)]


def weight_errors(auction: Auction) -> Iterator[str]:
    """For the desk, which the committee reads too, so it does not say why."""
    for lot in lots_to_weigh(auction):
        yield f"Lot {lot.code} has changed, and a manager must confirm it on the default's Accounts page."


def is_account_charged(account: CustomerAccount) -> bool:
    """Whether a release or a statement has used its margin."""
    released = positions_of(account).filter(lot__auction__state=AuctionState.RELEASED)
    return released.exists() or account.costs.filter(~Q(charged_at=None) | ~Q(charged_in=None)).exists()


class CustomerNames:
    """Finds a customer account's name, or one of its labels, in a text that others will read."""

    def __init__(self, default_id: int) -> None:
        rows = CustomerAccount.objects.filter(default=default_id).values_list("name", "labels__label")
        names = sorted({text for row in rows for text in row if text and len(text) >= _SHORTEST_NAME})
        either = "|".join(map(re.escape, names))
        self._pattern = re.compile(rf"(?<!\w)({either})(?!\w)", re.IGNORECASE) if names else None

    def __bool__(self) -> bool:
        return bool(self._pattern)

    def find(self, text: str) -> str:
        found = self._pattern.search(text) if self._pattern else None
        return found[0] if found else ""

    def in_lot(self, lot: Lot) -> dict[str, str]:
        """The lot's published fields that name a customer, and the name in each."""
        found = {
            name: self.find(getattr(lot, name)) for name in ("code", "name", "criteria", "modifications")
        }
        return {field: name for field, name in found.items() if name}
