"""Which held trade each line of a file of positions speaks of."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple, TypeVar

from auctions.rules.contracts import ContractKey, contract_key, term_headings
from dmsite import money

Item = TypeVar("Item")
Key = TypeVar("Key")

MOVABLE, ON_OFFER, GONE = "movable", "on offer", "gone"


class PositionEntry(NamedTuple):
    """A line of a file, or a position that is held."""

    contract: str
    currency: str
    quantity: int
    margin: Decimal | None
    mark: Decimal | None
    hedge: bool
    description: str
    group: str
    offset_set: str
    extras: dict[str, str]
    terms: dict[str, str]
    account: str
    side: str
    notional: bool
    value: Decimal | None
    value_currency: str
    margin_currency: str
    pk: int | None
    """A line has one if it comes from our own export."""
    trade: int = 0
    lot: int | None = None
    unsold_from: int | None = None
    standing: str = MOVABLE
    row_number: int = 0


TradeParts = list[PositionEntry]


class TradeMatch(NamedTuple):
    line: PositionEntry
    rows: TradeParts
    """Empty if the line is a new trade."""
    is_named: bool = False
    """Whether the line names its row, as our own export does."""
    is_unclear: bool = False
    """Whether the rows are in several accounts, and the line does not say which it means."""


@dataclass(frozen=True)
class FileColumns:
    fields: frozenset[str]
    """The fields of `Entry` that the file gives."""
    terms: frozenset[str] = frozenset()
    private: frozenset[str] = frozenset()
    account: str = ""
    """The heading of the account's column."""


class PositionMatcher:
    """A column counts by its heading, whether it was kept private or published.

    Positions from before there were terms and accounts have them among their private columns.
    """

    def __init__(self, columns: FileColumns, held: Sequence[PositionEntry]) -> None:
        self._columns, self._held = columns, held
        published = _folded(term_headings(row.terms for row in held))
        self._identifying = _folded(columns.terms) | (_folded(columns.private) & published)

    def contract_of(self, entry: PositionEntry) -> ContractKey:
        also = {name: text for name, text in entry.extras.items() if name.casefold() in self._identifying}
        terms = {name.casefold(): text for name, text in (also | entry.terms).items()}
        return contract_key(entry.contract, entry.currency, terms)

    def account_of(self, entry: PositionEntry) -> str:
        return entry.account or entry.extras.get(self._columns.account, "")

    def pairs(self, lines: Sequence[PositionEntry]) -> Iterator[TradeMatch]:
        parts = group_by(self._held, lambda row: (row.trade, self.contract_of(row), row.hedge, row.account))
        rows = {row.pk: (row, trade) for trade in parts.values() for row in trade}
        unnamed, named = [], set()
        for line in lines:
            row, trade = rows.get(line.pk, (None, []))
            if row and self.contract_of(row) == self.contract_of(line):
                del rows[line.pk]
                named.add(row.trade)
                # It may have been split since the export.
                is_whole = line.quantity != row.quantity and line.quantity in (
                    original_quantity(trade),
                    remaining_quantity(trade),
                )
                yield TradeMatch(line, trade if is_whole else [row], is_named=True)
            else:
                unnamed.append(line)
        held = defaultdict(list)
        for (number, contract, hedge, _), trade in parts.items():
            if number not in named:
                held[contract, hedge].append(trade)
        del rows, parts
        for key, alike in group_by(unnamed, lambda line: (self.contract_of(line), line.hedge)).items():
            hedges = [] if "hedge" in self._columns.fields else held.get((key[0], True), [])
            pair_up = self._by_account if "account" in self._columns.fields else self._across_accounts
            yield from pair_up(alike, held.get(key) or hedges)

    def _by_account(self, lines: list[PositionEntry], trades: list[TradeParts]) -> Iterator[TradeMatch]:
        accounts, lines_by_account = self._in_accounts(trades), group_by(lines, lambda line: line.account)
        # A trade whose account was never given is taken for a line's only if its quantity is the same.
        spare = group_by([] if "" in lines_by_account else accounts.get("", []), original_quantity)
        for account, own in lines_by_account.items():
            for pair in _pair_up(own, accounts.get(account, [])):
                if not pair.rows and (same := spare.get(pair.line.quantity)):
                    yield TradeMatch(pair.line, same.pop(0))
                else:
                    yield pair

    def _across_accounts(self, lines: list[PositionEntry], trades: list[TradeParts]) -> Iterator[TradeMatch]:
        is_spread = len(self._in_accounts(trades)) > 1
        for line, rows, *_ in _pair_up(lines, trades):
            is_unclear = (
                is_spread
                and bool(rows)
                and line.quantity not in (original_quantity(rows), remaining_quantity(rows))
            )
            yield TradeMatch(line, rows, is_unclear=is_unclear)

    def _in_accounts(self, trades: list[TradeParts]) -> dict[str, list[TradeParts]]:
        return group_by(trades, lambda trade: self.account_of(trade[0]))


def _pair_up(lines: list[PositionEntry], trades: list[TradeParts]) -> Iterator[TradeMatch]:
    """Lines and trades in one contract: the most alike first, and the rest in their order."""
    if trades and (len(lines) > 1 or len(trades) > 1):
        is_alone = len(lines) == 1
        for of_line, of_trade in _MATCH_KEYS:
            waiting, rest = group_by(reversed(trades), of_trade), []
            for line in lines:
                if (key := of_line(line)) is not None and waiting.get(key):
                    yield TradeMatch(line, waiting[key].pop())
                else:
                    rest.append(line)
            lines = rest
            trades = sorted((trade for some in waiting.values() for trade in some), key=lambda t: t[0].trade)
        if is_alone:
            trades = [[row for trade in trades for row in trade]]
    for at, line in enumerate(lines):
        yield TradeMatch(line, trades[at] if at < len(trades) else [])


def total_quantity(rows: Iterable[PositionEntry]) -> int:
    return sum(row.quantity for row in rows)


def original_quantity(trade: TradeParts) -> int:
    return total_quantity(row for row in trade if not row.unsold_from)


def remaining_quantity(trade: TradeParts) -> int:
    return total_quantity(row for row in trade if row.standing != GONE)


def sum_or_none(amounts: Iterable[Decimal | None]) -> Decimal | None:
    given = [amount for amount in amounts if amount is not None]
    return money.total(given) if given else None


def group_by(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return groups


def _folded(headings: Iterable[str]) -> frozenset[str]:
    return frozenset(heading.casefold() for heading in headings)


def _labels(entry: PositionEntry) -> Hashable:
    return entry.description, entry.group, entry.offset_set, _extras(entry)


def _extras(entry: PositionEntry) -> Hashable:
    return frozenset(entry.extras.items()) or None


def _figures(trade: TradeParts) -> Hashable:
    margin, value = sum_or_none(row.margin for row in trade), sum_or_none(row.value for row in trade)
    return original_quantity(trade), margin, trade[0].mark, value, _labels(trade[0])


_MATCH_KEYS: list[tuple[Callable[[PositionEntry], Hashable], Callable[[TradeParts], Hashable]]] = [
    (lambda line: _figures([line]), _figures),
    (
        lambda line: (line.quantity, _labels(line)),
        lambda trade: (original_quantity(trade), _labels(trade[0])),
    ),
    (lambda line: line.quantity, original_quantity),
    (lambda line: line.quantity, remaining_quantity),
    (_extras, lambda trade: _extras(trade[0])),
    # The release read some files' short positions as long.
    (lambda line: abs(line.quantity), lambda trade: abs(original_quantity(trade))),
]
