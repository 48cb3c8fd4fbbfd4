"""The rows of a default's Accounts page."""

from collections import Counter
from dataclasses import dataclass
from decimal import Decimal

from django.db.models import Count, QuerySet

from auctions.models import HOUSE_ACCOUNT, CustomerAccount, Default, Lot, PortingOffer, Position
from auctions.portfolio.queries import accounts
from auctions.portfolio.queries.positions import unsold_positions
from dmsite import money


@dataclass(frozen=True, slots=True)
class AccountSummary:
    name: str
    account: CustomerAccount | None
    margin: Decimal
    positions_left: int
    costs: Decimal
    is_on_offer: bool


@dataclass(frozen=True, slots=True)
class LabelSummary:
    label: str
    positions: int
    account_code: str
    """Blank if it must still be assigned."""
    is_fixed: bool


@dataclass(frozen=True, slots=True)
class MixedLot:
    lot: Lot
    weights: list[tuple[str, Decimal]]
    """Each account's name and weight. Empty until they are confirmed."""


def account_summaries(default: Default) -> list[AccountSummary]:
    """The house account, then the customers'. Positions whose label is unassigned count in none."""
    codes, unassigned = accounts.label_accounts(default.pk), set(accounts.unassigned_labels(default))
    left: Counter[str] = Counter()
    for label, count in _count_by_label(unsold_positions(default)).items():
        left[codes.get(label, HOUSE_ACCOUNT)] += 0 if label in unassigned else count
    costs: dict[int | None, list[Decimal]] = {}
    for account_id, amount in default.costs.values_list("account", "amount"):
        costs.setdefault(account_id, []).append(amount)
    offered = set(accounts.open_offers().filter(account__default=default).values_list("account", flat=True))
    house_costs = money.total(costs.get(None, []))
    return [
        AccountSummary(
            accounts.HOUSE_ACCOUNT_NAME,
            None,
            default.defaulter_margin,
            left[HOUSE_ACCOUNT],
            house_costs,
            False,
        ),
        *(
            AccountSummary(
                one.name,
                one,
                one.margin,
                left[one.code],
                money.total(costs.get(one.pk, [])),
                one.pk in offered,
            )
            for one in default.accounts.all()
        ),
    ]


def label_summaries(default: Default) -> list[LabelSummary]:
    """The unassigned come first."""
    codes, unassigned = accounts.label_accounts(default.pk), set(accounts.unassigned_labels(default))
    fixed, left = accounts.fixed_labels(default), _count_by_label(unsold_positions(default))
    rows = [
        LabelSummary(
            label,
            left.get(label, 0),
            "" if label in unassigned else codes.get(label, HOUSE_ACCOUNT),
            label in fixed,
        )
        for label in _count_by_label(default.positions.all())
    ]
    return sorted(rows, key=lambda row: (bool(row.account_code), row.label))


def mixed_lot_summaries(default: Default) -> list[MixedLot]:
    """In the auctions that have not ended."""
    lots = Lot.objects.filter(auction__default=default, auction__ended_at=None, withdrawn_at=None)
    names = accounts.account_names(default)
    return [
        MixedLot(
            lot,
            [(names[code], Decimal(lot.weights.get(code, 0))) for code in held]
            if accounts.has_confirmed_weights(lot, held)
            else [],
        )
        for lot, held in accounts.mixed_lots(default.pk, lots.select_related("auction")).items()
    ]


def offers_of(default: Default) -> QuerySet[PortingOffer]:
    return (
        PortingOffer.objects.filter(account__default=default)
        .select_related("account", "member")
        .order_by("-pk")
    )


def _count_by_label(positions: QuerySet[Position]) -> dict[str, int]:
    return dict(positions.order_by().values_list("account").annotate(Count("pk")))
