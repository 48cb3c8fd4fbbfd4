"""Control totals of a file, to compare with the system that it came from before it is imported."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction

from auctions.rules.case_format import BidData
from auctions.rules.position_format import PositionRow
from auctions.rules.submissions import cash_of


@dataclass(slots=True)
class ControlTotal:
    """Long and short for positions; paid and received for bids. Both are 0 or more."""

    currency: str
    account: str | None
    """None for all the accounts in the currency."""
    rows: int = 0
    positive: int | Fraction = 0
    negative: int | Fraction = 0

    @property
    def net(self) -> int | Fraction:
        return self.positive - self.negative

    def add(self, amount: int | Fraction) -> None:
        self.rows += 1
        if amount > 0:
            self.positive += amount
        else:
            self.negative -= amount


def position_totals(rows: Iterable[PositionRow]) -> list[ControlTotal]:
    return _totals((row["currency"], row.get("account", ""), int(row["quantity"])) for row in rows)


def bid_totals(bids: Iterable[BidData], currencies: Mapping[str, str]) -> list[ControlTotal]:
    """Each bid counts at its own price and size. `currencies` gives each lot's."""
    return _totals((currencies[bid["lot"]], bid["account"], cash_of(bid)) for bid in bids)


def _totals(amounts: Iterable[tuple[str, str, int | Fraction]]) -> list[ControlTotal]:
    """By currency and account. A currency with several accounts has its sum first."""
    found: defaultdict[str, dict[str | None, ControlTotal]] = defaultdict(dict)
    for currency, account, amount in amounts:
        totals = found[currency]
        for key in (None, account):
            if key not in totals:
                totals[key] = ControlTotal(currency, key)
            totals[key].add(amount)
    listed = []
    for _, totals in sorted(found.items()):
        whole = totals.pop(None)
        accounts = sorted(totals.values(), key=lambda total: total.account or "")
        listed += [whole, *accounts] if len(accounts) > 1 else accounts
    return listed
