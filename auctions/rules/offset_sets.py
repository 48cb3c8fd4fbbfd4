"""Offset sets: positions that offset each other, which are worth more to a bidder together than apart."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence

from auctions.rules.holdings import Holding, holdings_by_lot

Label = tuple[str, ...]
# Shares in units this fine keep their order, and compare much faster than fractions.
_SHARE_SCALE = 10**40


def offset_sets(holdings: Iterable[Holding]) -> dict[str, list[Holding]]:
    sets = defaultdict(list)
    for holding in holdings:
        if holding.offset_set:
            sets[holding.offset_set].append(holding)
    return sets


def broken_sets(
    holdings: Iterable[Holding], slice_of: Mapping[int | None, int | None]
) -> dict[str, list[int | None]]:
    """Each broken set, with the lots that it is spread over. None stands for no lot."""
    broken = {}
    for name, members in offset_sets(holdings).items():
        by_lot = holdings_by_lot(members)
        if len(by_lot) > 1 and not _in_proportion(members, by_lot, slice_of):
            broken[name] = sorted(by_lot, key=lambda lot: (lot is None, lot))
    return dict(sorted(broken.items()))


def proposed_lots(holdings: Sequence[Holding], labels: Mapping[int, Label]) -> dict[Label, list[Holding]]:
    """Group positions by label. An offset set stays together, under the label of most of its non-hedges."""
    set_labels = {name: _majority_label(members, labels) for name, members in offset_sets(holdings).items()}
    lots = defaultdict(list)
    for holding in holdings:
        lots[set_labels.get(holding.offset_set, labels[holding.pk])].append(holding)
    return dict(sorted(lots.items(), key=lambda lot: [(not text, text) for text in lot[0]]))


def _majority_label(members: Sequence[Holding], labels: Mapping[int, Label]) -> Label:
    votes = Counter(
        labels[holding.pk] for holding in [holding for holding in members if not holding.hedge] or members
    )
    return min(votes, key=lambda label: (not all(label), -votes[label], label))


def _in_proportion(
    members: Sequence[Holding],
    by_lot: Mapping[int | None, Sequence[Holding]],
    slice_of: Mapping[int | None, int | None],
) -> bool:
    """Whether each lot holds the same share of every position, as nearly as whole contracts allow."""
    whole = _sizes(members)
    families = {slice_of.get(lot) for lot in by_lot}
    are_slices = len(families) == 1 and None not in families
    # A slice of a slice has been rounded twice, and a slice may get none of a very small position.
    slack = 2 if are_slices else 1
    for part in map(_sizes, by_lot.values()):
        if len(part) < len(whole) and not are_slices:
            return False
        lower_bound = max((part[trade] - slack) * _SHARE_SCALE // size for trade, size in whole.items())
        if lower_bound >= min((part[trade] + slack) * _SHARE_SCALE // size for trade, size in whole.items()):
            return False
    return True


def _sizes(holdings: Iterable[Holding]) -> Counter[int]:
    sizes: Counter[int] = Counter()
    for holding in holdings:
        sizes[holding.trade] += abs(holding.quantity)
    return sizes
