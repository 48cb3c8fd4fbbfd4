"""A clearing house at which several members default, each with customer accounts."""

from decimal import Decimal

from auctions.models import Auction, CustomerAccount, Default
from members.models import Role
from members.resources.actions import set_house_resources
from tests.members import factories as register
from tests.simulation.crisis import model
from tests.simulation.world import BaseWorld

FAILING = "DEF"


class CrisisWorld(BaseWorld):
    """A, B and C survive. D, E and F default."""

    def __init__(self, dice, patch):
        super().__init__(dice, patch)
        self.model = model.CrisisModel("ABC" + FAILING)
        self.managers = [register.person(), register.person()]
        self.firms = {
            code: register.member(code, margins={"rates": "1000000"}) for code in self.model.members
        }
        self.traders = {code: register.person(Role.TRADER, firm) for code, firm in self.firms.items()}
        self.people = [*self.managers, register.person(Role.COMMITTEE), register.person(Role.AUDITOR)]
        self.people += self.traders.values()
        set_house_resources(
            "USD",
            by=self.managers[0],
            reason="As the board has set them",
            cooling_days=model.COOLING_DAYS,
            cooling_longest_days=model.LONGEST_DAYS,
            cooling_multiple=model.MULTIPLE,
            **{name: Decimal(amount) for name, amount in model.HOUSE.items()},
        )

    def default(self):
        return self.pick(Default.objects.order_by("pk"))

    def account(self):
        return self.pick(CustomerAccount.objects.order_by("pk"))

    def auction(self, state):
        return self.pick(each for each in Auction.objects.order_by("pk") if each.state_at(self.now) == state)
