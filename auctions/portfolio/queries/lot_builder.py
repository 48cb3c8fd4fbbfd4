"""The lots that the builder proposes, and the requirements that a draft's lots come to."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from django.db.models import Q, QuerySet

from auctions.case import build_case
from auctions.models import HOUSE_ACCOUNT, Auction, Default, Lot
from auctions.portfolio.queries.accounts import (
    CustomerNames,
    account_names,
    label_accounts,
    unassigned_labels,
)
from auctions.portfolio.queries.positions import column_expression, holdings, is_private, movable_positions
from auctions.rules import draft_requirements, members_total
from auctions.rules.holdings import Holding, HoldingTotals, contents_digest, holding_totals
from auctions.rules.offset_sets import proposed_lots
from dmsite.records import canonical


@dataclass(frozen=True)
class ProposedLot:
    name: str
    held: list[Holding]
    followers: int = 0
    """How many are here for their offset set's sake, and not for their own value in the column."""
    joins: Lot | None = None
    public_name: str = ""
    """The name without the private columns, because bidders read it."""
    account: str = ""
    """Whose positions they are, where accounts are kept apart."""

    @cached_property
    def totals(self) -> HoldingTotals:
        return holding_totals(self.held)


@dataclass(frozen=True, slots=True)
class RequirementSummary:
    members: int
    least: Decimal | None
    most: Decimal | None
    total: Decimal
    excused: int


def replaceable_lots(auction: Auction) -> QuerySet[Lot]:
    """A lot with a party's own terms on it, or that sells an earlier lot's rest, is never cut again."""
    return auction.lots.filter(terms=None, follows=None)


def propose_lots(
    auction: Auction, columns: Sequence[str], *, afresh: bool = False, mix_accounts: bool = False
) -> list[ProposedLot]:
    """Lots from the unassigned positions, and with `afresh` from those of this draft's lots too."""
    default = auction.default
    free = Q(lot=None) | Q(lot__in=replaceable_lots(auction)) if afresh else Q(lot=None)
    positions = movable_positions(default).filter(free)
    name_of = (lambda _: "") if mix_accounts else _account_namer(default)
    labels, accounts = {}, {}
    for pk, account, *label in positions.values_list("pk", "account", *map(column_expression, columns)):
        labels[pk], accounts[pk] = tuple(label), name_of(account)
    homes, customers = _lot_by_offset_set(auction, afresh, name_of), CustomerNames(default.pk)
    joining: dict[Lot, list[Holding]] = {}
    by_account: dict[str, list[Holding]] = {}
    for one in holdings(positions):
        if home := homes.get((one.offset_set, accounts.get(one.pk, ""))):
            joining.setdefault(home, []).append(one)
        elif one.pk in labels:
            by_account.setdefault(accounts[one.pk], []).append(one)
    groups = [
        (label, account, some)
        for account, held in by_account.items()
        for label, some in proposed_lots(held, labels).items()
    ]
    if len(by_account) > 1:
        # Not in the accounts' order, or a lot's number would tell whose it is.
        groups.sort(key=lambda group: ([(not text, text) for text in group[0]], contents_digest(group[2])))
    return [ProposedLot(str(lot), some, len(some), lot) for lot, some in joining.items()] + [
        ProposedLot(
            _name_of(label),
            some,
            sum(labels[one.pk] != label for one in some),
            public_name=_name_of(
                text
                for column, text in zip(columns, label, strict=True)
                if not is_private(column) and not customers.find(text)
            ),
            account=account,
        )
        for label, account, some in groups
    ]


def _account_namer(default: Default) -> Callable[[str], str]:
    """Names the account of a label, or gives blank if the default has only one. An unassigned label stands alone."""
    names, unassigned = account_names(default), set(unassigned_labels(default))
    if len(names) == 1 and not unassigned:
        return lambda _: ""
    codes = label_accounts(default.pk)
    return lambda label: (
        f"Label “{label}”, in no account yet"
        if label in unassigned
        else names[codes.get(label, HOUSE_ACCOUNT)]
    )


def proposal_digest(proposal: Sequence[ProposedLot]) -> str:
    return canonical.digest([[lot.name, [(one.pk, one.quantity) for one in lot.held]] for lot in proposal])


def requirements_by_lot(auction: Auction) -> dict[str, RequirementSummary]:
    case = build_case(auction)
    members = {member["id"] for member in case["members"]}
    excused = {lot["id"]: len(lot.get("excused", ())) for lot in case["lots"]}
    found = {}
    for code, sizes in draft_requirements(case).items():
        own = [size for party, size in sizes.items() if party in members]
        extremes = min(own, default=None), max(own, default=None)
        found[code] = RequirementSummary(len(own), *extremes, members_total(case, sizes), excused[code])
    return found


def _name_of(label: Iterable[str]) -> str:
    return ", ".join(text or "other" for text in label)[:200]


def _lot_by_offset_set(
    auction: Auction, afresh: bool, name_of: Callable[[str], str]
) -> dict[tuple[str, str], Lot]:
    """For each account, the offset sets that are in just one of the lots that stay."""
    staying = auction.lots.exclude(pk__in=replaceable_lots(auction)) if afresh else auction.lots.all()
    lots = {lot.pk: lot for lot in staying}
    placed = auction.default.positions.filter(lot__in=list(lots)).exclude(offset_set="").order_by()
    homes: dict[tuple[str, str], set[Lot]] = {}
    for name, label, lot in placed.values_list("offset_set", "account", "lot").distinct():
        homes.setdefault((name, name_of(label)), set()).add(lots[lot])
    return {key: found.pop() for key, found in homes.items() if len(found) == 1}
