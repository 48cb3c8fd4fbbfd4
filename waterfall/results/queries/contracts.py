"""The contracts that awards formed, with only what was published of each position."""

from array import array
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from sys import intern

from django.db.models import QuerySet

from auctions.models import Lot, Position
from auctions.rules.contracts import contract_label
from waterfall.models import Award


@dataclass(frozen=True, slots=True)
class Contract:
    """The defaulter's account, private columns and valuations are never loaded."""

    contract: str
    description: str
    currency: str
    terms: Mapping[str, str]
    side: str
    """In the file's own words, or else Long or Short. A winner's part has the position's side."""
    notional: bool

    @property
    def label(self) -> str:
        return contract_label(self.contract, self.terms)


def contracts_by_lot(lots: Iterable[Lot]) -> dict[Lot, list[Contract]]:
    """In the order of an award's quantities."""
    by_pk = {lot.pk: lot for lot in lots}
    found: dict[Lot, list[Contract]] = {lot: [] for lot in by_pk.values()}
    rows = Position.objects.filter(lot__in=list(by_pk)).values_list(
        "lot", "contract", "description", "currency", "terms", "side", "notional", "quantity"
    )
    for lot, contract, description, currency, terms, side, notional, quantity in rows.iterator():
        side = intern(side) or ("Long" if quantity > 0 else "Short")
        found[by_pk[lot]].append(
            Contract(intern(contract), intern(description), intern(currency), terms, side, notional)
        )
    return found


def load_compact_awards(awards: QuerySet[Award]) -> list[Award]:
    """With their quantities in arrays: as lists, those of a large lot's winners would take gigabytes."""
    found = []
    for award in awards.iterator(chunk_size=20):
        award.quantities = array("q", award.quantities)
        found.append(award)
    return found


def awarded_contracts(award: Award, contracts: Sequence[Contract]) -> Iterator[tuple[Contract, int]]:
    """Each of its lot's contracts of which the award has any, with the signed quantity."""
    return (pair for pair in zip(contracts, award.quantities, strict=True) if pair[1])


def quantity_heading(contracts: Iterable[Contract]) -> str:
    kinds = {each.notional for each in contracts}
    return "Notional" if kinds == {True} else "Quantity or notional" if True in kinds else "Quantity"
