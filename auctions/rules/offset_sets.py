"""Offset sets: positions that offset each other, which are worth more to a bidder together than apart."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence

from auctions.rules.holdings import Holding, holdings_by_lot

Label = tuple[str, ...]
# Shares in units this fine keep their order, and compare much faster than fractions.
_SHARE_SCALE = 10**40


def offset_sets(held: Iterable[Holding]) -> dict[str, list[Holding]]:
    sets = defaultdict(list)
    for one in held:
        if one.offset_set:
            sets[one.offset_set].append(one)
    return sets


def broken_sets(
    held: Iterable[Holding], slice_of: Mapping[int | None, int | None]
) -> dict[str, list[int | None]]:
    """Each broken set, with the lots that it is spread over. None stands for no lot."""
    broken = {}
    for name, members in offset_sets(held).items():
        places = holdings_by_lot(members)
        if len(places) > 1 and not _in_proportion(members, places, slice_of):
            broken[name] = sorted(places, key=lambda lot: (lot is None, lot))
    return dict(sorted(broken.items()))


def proposed_lots(held: Sequence[Holding], labels: Mapping[int, Label]) -> dict[Label, list[Holding]]:
    """Positions by their labels. A set goes whole to where most of it belongs, and hedges follow their set."""
    homes = {name: _majority_label(members, labels) for name, members in offset_sets(held).items()}
    lots = defaultdict(list)
    for one in held:
        lots[homes.get(one.offset_set, labels[one.pk])].append(one)
    return dict(sorted(lots.items(), key=lambda lot: [(not text, text) for text in lot[0]]))


def _majority_label(members: Sequence[Holding], labels: Mapping[int, Label]) -> Label:
    votes = Counter(labels[one.pk] for one in [one for one in members if not one.hedge] or members)
    return min(votes, key=lambda label: (not all(label), -votes[label], label))


def _in_proportion(
    members: Sequence[Holding],
    places: Mapping[int | None, Sequence[Holding]],
    slice_of: Mapping[int | None, int | None],
) -> bool:
    """Whether each place has one share of every position, as nearly as whole contracts allow."""
    whole = _sizes(members)
    families = {slice_of.get(lot) for lot in places}
    are_slices = len(families) == 1 and None not in families
    # A slice of a slice has been rounded twice, and a slice may get none of a very small position.
    slack = 2 if are_slices else 1
    for part in map(_sizes, places.values()):
        if len(part) < len(whole) and not are_slices:
            return False
        least = max((part[trade] - slack) * _SHARE_SCALE // size for trade, size in whole.items())
        if least >= min((part[trade] + slack) * _SHARE_SCALE // size for trade, size in whole.items()):
            return False
    return True


def _sizes(held: Iterable[Holding]) -> Counter[int]:
    sizes: Counter[int] = Counter()
    for one in held:
        sizes[one.trade] += abs(one.quantity)
    return sizes
