"""What a draft's lots hold: their sums, whether their margins are up to date, and broken offset sets."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from auctions.models import Auction, Lot
from auctions.portfolio.queries.positions import holdings, unsold_positions
from auctions.rules.holdings import Holding, HoldingTotals, contents_digest, holding_totals, holdings_by_lot
from auctions.rules.offset_sets import broken_sets

_MAX_LISTED = 5


@dataclass(frozen=True)
class LotContents:
    lot: Lot
    held: list[Holding]

    @cached_property
    def totals(self) -> HoldingTotals:
        return holding_totals(self.held)

    @cached_property
    def digest(self) -> str:
        return contents_digest(self.held)

    @property
    def has_changed(self) -> bool:
        """Since its margin was confirmed."""
        return bool(self.lot.valued_contents) and self.lot.valued_contents != self.digest

    @property
    def is_confirmed(self) -> bool:
        return self.lot.valued_contents == self.digest

    def suggestions(self, rates: Mapping[str, Decimal]) -> tuple[Decimal | None, Decimal | None]:
        """A margin and a mark. There is none where a rate, or a position's figure, is missing."""
        currency, margin, value = self.lot.auction.default.currency, self.totals.margin, self.totals.value
        rates = {**rates, currency: Decimal(1)}
        return (
            None if margin.lacking else margin.converted(currency, rates),
            None if value.lacking else value.converted(self.lot.currency, rates),
        )


class DraftContents:
    def __init__(self, auction: Auction) -> None:
        self.auction = auction
        self._held = holdings(unsold_positions(auction.default))
        self._by_lot = holdings_by_lot(self._held)
        self.lots = [LotContents(lot, self._by_lot[lot.pk]) for lot in auction.lots.all()]

    @cached_property
    def unassigned(self) -> HoldingTotals:
        return holding_totals(self._by_lot[None])

    @cached_property
    def broken(self) -> dict[str, str]:
        """The broken sets that touch this auction, and where each one is."""
        own = {one.lot.pk for one in self.lots}
        lots = Lot.objects.filter(auction__default=self.auction.default).select_related("auction")
        names: dict[int | None, str] = {None: "the unassigned positions"}
        for lot in lots:
            names[lot.pk] = f"lot {lot.code}" + ("" if lot.pk in own else f" of auction {lot.auction.number}")
        return {
            name: " and ".join(names[lot] for lot in places)
            for name, places in broken_sets(self._held, {lot.pk: lot.slice_of for lot in lots}).items()
            if own.intersection(places)
        }

    @property
    def foreign_currencies(self) -> list[str]:
        used = {code for one in self.lots for code in (one.lot.currency, *one.totals.currencies)}
        return sorted(used - {self.auction.default.currency})

    @property
    def known_rates(self) -> dict[str, Decimal]:
        """Those that a manager has given for this auction."""
        lots = [one.lot for one in self.lots]
        given = {code: Decimal(rate) for lot in lots for code, rate in lot.rates.items()}
        return given | {lot.currency: lot.fx for lot in lots if lot.fx}

    def warnings(self) -> dict[str, list[str]]:
        """For the checklist, by the title of each check."""
        broken = [f"Offset set {name} is spread over {places}." for name, places in self.broken.items()]
        more = [f"{len(broken) - _MAX_LISTED:,} more sets are broken."] if len(broken) > _MAX_LISTED else []
        found = {"Every offset set is whole": broken[:_MAX_LISTED] + more}
        if any(one.lot.valued_contents for one in self.lots):
            found["No lot has changed since its margin was confirmed"] = [
                f"Lot {one.lot.code} has changed since its margin was confirmed."
                for one in self.lots
                if one.has_changed
            ]
        return found
