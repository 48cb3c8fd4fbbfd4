"""One default in the ledger: what it has lost, and what it has taken."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import NamedTuple

from auctions.rules.rulebooks import RULEBOOKS
from auctions.rules.values import DEFAULTER, HOUSE
from waterfall.rules.ledger.events import (
    HOUSE_ACCOUNT,
    HOUSE_RESOURCES,
    PLAIN_ORDER,
    Amounts,
    Cost,
    Movement,
    Order,
    RegisterMember,
    Release,
    Resource,
)
from waterfall.rules.settlement import plain_order


class AccountBalance(NamedTuple):
    """A customer account. Its margin covers its own loss and nothing else [17 CFR 39.16]."""

    margin: int
    loss: int

    @property
    def shortfall(self) -> int:
        return max(self.loss - self.margin, 0)

    @property
    def surplus(self) -> int:
        return max(self.margin - self.loss, 0)


@dataclass(slots=True, kw_only=True)
class DefaultState:
    """Only `Ledger` changes it."""

    id: str
    member: str
    date: date
    rulebook: str
    margin: int
    fund: int
    specific_wwr: bool
    customer_accounts: Mapping[str, int]
    house: Mapping[str, int]
    survivors: Mapping[str, RegisterMember]
    """The other members, as the register had them at the declaration."""
    losses: Counter[str] = field(default_factory=Counter)
    """By account."""
    auctions: dict[str, Release] = field(default_factory=dict)
    orders_used: dict[str, str] = field(default_factory=dict)
    """The order of each auction and statement."""
    draws: list[Movement] = field(default_factory=list)
    """Earliest first, each with what its payers still have in it."""
    taken: Counter[Resource] = field(default_factory=Counter)
    taken_by_order: Counter[tuple[str, Resource]] = field(default_factory=Counter)
    given_in_excess: Counter[Resource] = field(default_factory=Counter)
    """What draws that were taken as given took beyond what was available, and has not been returned."""

    def copy(self) -> "DefaultState":
        return replace(
            self,
            losses=self.losses.copy(),
            auctions=self.auctions.copy(),
            orders_used=self.orders_used.copy(),
            draws=self.draws.copy(),
            taken=self.taken.copy(),
            taken_by_order=self.taken_by_order.copy(),
            given_in_excess=self.given_in_excess.copy(),
        )

    @property
    def accounts(self) -> dict[str, AccountBalance]:
        return {
            name: AccountBalance(margin, self.losses[name]) for name, margin in self.customer_accounts.items()
        }

    @property
    def net_loss(self) -> int:
        return self.net_loss_with(())

    def net_loss_with(self, costs: Iterable[Cost]) -> int:
        losses = self.losses.copy()
        for cost in costs:
            losses[cost.account] += cost.amount
        accounts = (AccountBalance(margin, losses[name]) for name, margin in self.customer_accounts.items())
        return losses[HOUSE_ACCOUNT] + sum(account.shortfall for account in accounts)

    def other_losses(self, costs: Iterable[Cost], borne_by_customers: int) -> int:
        """For the next auction's case."""
        return sum(cost.amount for cost in costs) + self.brought_forward - borne_by_customers

    def borne_by_customers(self, costs: Sequence[Cost]) -> int:
        """The part of these costs that stays in customer accounts, and so does not reach the net loss."""
        return sum(cost.amount for cost in costs) - (self.net_loss_with(costs) - self.net_loss)

    @property
    def charges(self) -> dict[Resource, int]:
        return dict(+self.taken)

    @property
    def charged(self) -> int:
        return self.taken.total()

    @property
    def brought_forward(self) -> int:
        """Into the next auction: the loss that is not charged, or negative, a gain that is not returned."""
        return self.net_loss - self.charged

    @property
    def uncovered(self) -> int:
        return max(self.brought_forward, 0)

    @property
    def overcharged(self) -> int:
        """Charges above the net loss, which only given movements or changed figures can leave."""
        return max(self.charged - max(self.net_loss, 0), 0)

    @property
    def overdrawn(self) -> dict[Resource, int]:
        """What was taken although it was not available. The next statement returns it and draws again."""
        own = Counter({resource: self.taken[resource] - size for resource, size in self.own_sizes.items()})
        return dict(self.given_in_excess | own)

    @property
    def surplus(self) -> int:
        """The estate's."""
        left = (size - self.taken[each] for each, size in self.own_sizes.items() if each.payer == DEFAULTER)
        return sum(max(amount, 0) for amount in left) + max(-self.net_loss, 0)

    @property
    def own_sizes(self) -> dict[Resource, int]:
        """The resources whose size is the same under every order."""
        house = {Resource(HOUSE, name): self.house.get(name, 0) for name in HOUSE_RESOURCES}
        return {Resource(DEFAULTER, "margin"): self.margin, Resource(DEFAULTER, "fund"): self.fund, **house}

    @property
    def boycotters(self) -> frozenset[str]:
        """The members that are in breach in the next auction [ICSG 7.1; ICEU 3.1]."""
        if not RULEBOOKS[self.rulebook].breach_juniorizes:
            return frozenset()
        return frozenset().union(*(auction.boycotters for auction in self.auctions.values()))

    def order_for_statement(self, order_of: str = "") -> str:
        if order_of:
            return self.orders_used[order_of]
        sold = [auction.id for auction in self.auctions.values() if auction.sold]
        return (sold or list(self.auctions) or [PLAIN_ORDER])[-1]

    def order(self, name: str) -> Order:
        if name != PLAIN_ORDER:
            return self.auctions[name].order
        return Order(steps=plain_order(self.survivors), sizes=self.sizes_of(self.survivors.values()))

    def sizes_of(self, members: Iterable[RegisterMember]) -> dict[Resource, int]:
        """Their required funds and their assessments, under this default's rulebook [ICC 3.4]."""
        wwr_counts = RULEBOOKS[self.rulebook].wwr_funds and not self.specific_wwr
        sizes = {}
        for member in members:
            sizes[Resource(member.id, "fund")] = member.fund + (member.wwr_fund if wwr_counts else 0)
            sizes[Resource(member.id, "assessment")] = member.assessment
        return sizes

    def largest_sizes(self, member: RegisterMember) -> dict[Resource, int]:
        """Of a member's fund and assessment: as registered now, or in one of this default's orders."""
        registered = self.sizes_of([member])
        orders = [registered, *(self.order(name).sizes for name in (PLAIN_ORDER, *self.auctions))]
        return {resource: max(sizes.get(resource, 0) for sizes in orders) for resource in registered}

    def taken_under(self, order: str) -> dict[Resource, int]:
        return {resource: amount for (name, resource), amount in self.taken_by_order.items() if name == order}

    def deposits_taken(self, auction: str) -> Amounts:
        """From the deposits that this auction shares with those linked to it by `follows`."""
        firsts: dict[str, str] = {}
        for each in self.auctions.values():
            firsts[each.id] = firsts.get(each.follows, each.id)
        taken: Counter[Resource] = Counter()
        for (order, resource), amount in self.taken_by_order.items():
            if resource.name == "deposit" and firsts.get(order) == firsts.get(auction):
                taken[resource] += amount
        return taken

    def add_draw(self, draw: Movement) -> None:
        self.draws.append(replace(draw, held={}))
        self.taken.update(draw.amounts)
        self.taken_by_order.update({(draw.order, each): amount for each, amount in draw.amounts.items()})

    def take_back(self, returned: Movement) -> None:
        """From the latest draws of the return's own step. If a given return is for more, from any others."""
        left = Counter(returned.amounts)
        self.taken -= left
        self.given_in_excess -= left
        for own_step in (True, False):
            for at in reversed(range(len(self.draws))):
                draw = self.draws[at]
                if not left:
                    return
                if own_step == (draw.step == returned.step and draw.order == returned.order):
                    left -= self._take_from_draw(at, left)

    def _take_from_draw(self, at: int, most: Counter[Resource]) -> Counter[Resource]:
        draw = self.draws[at]
        back = most & Counter(draw.amounts)
        self.taken_by_order.subtract({(draw.order, each): amount for each, amount in back.items()})
        if rest := Counter(draw.amounts) - back:
            self.draws[at] = replace(draw, amounts=dict(rest))
        else:
            del self.draws[at]
        return back
