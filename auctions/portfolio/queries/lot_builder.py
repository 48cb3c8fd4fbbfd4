"""The lots that the builder proposes, and the requirements that a draft's lots come to."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from django.db.models import Q, QuerySet

from auctions.case import build_case
from auctions.models import Auction, Lot
from auctions.portfolio.queries.positions import column_expression, holdings, is_private, movable_positions
from auctions.rules import draft_requirements, members_total
from auctions.rules.holdings import Holding, HoldingTotals, holding_totals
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


def propose_lots(auction: Auction, columns: Sequence[str], *, afresh: bool = False) -> list[ProposedLot]:
    """Lots from the unassigned positions, and with `afresh` from those of this draft's lots too."""
    free = Q(lot=None) | Q(lot__in=replaceable_lots(auction)) if afresh else Q(lot=None)
    positions = movable_positions(auction.default).filter(free)
    held = holdings(positions)
    labels = {
        pk: tuple(label) for pk, *label in positions.values_list("pk", *map(column_expression, columns))
    }
    homes = _lot_by_offset_set(auction, afresh)
    joining: dict[Lot, list[Holding]] = {}
    for one in held:
        if one.offset_set in homes:
            joining.setdefault(homes[one.offset_set], []).append(one)
    lots = proposed_lots([one for one in held if one.offset_set not in homes and one.pk in labels], labels)
    return [ProposedLot(str(lot), some, len(some), lot) for lot, some in joining.items()] + [
        ProposedLot(
            _name_of(label),
            some,
            sum(labels[one.pk] != label for one in some),
            public_name=_name_of(
                text for column, text in zip(columns, label, strict=True) if not is_private(column)
            ),
        )
        for label, some in lots.items()
    ]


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


def _lot_by_offset_set(auction: Auction, afresh: bool) -> dict[str, Lot]:
    """The offset sets that are in just one of the lots that stay."""
    staying = auction.lots.exclude(pk__in=replaceable_lots(auction)) if afresh else auction.lots.all()
    lots = {lot.pk: lot for lot in staying}
    placed = auction.default.positions.filter(lot__in=list(lots)).exclude(offset_set="").order_by()
    homes: dict[str, list[Lot]] = {}
    for name, lot in placed.values_list("offset_set", "lot").distinct():
        homes.setdefault(name, []).append(lots[lot])
    return {name: found[0] for name, found in homes.items() if len(found) == 1}
