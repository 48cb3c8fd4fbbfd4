"""The ledger once more, naively and in Fractions only, sharing no code with the product. Valid ledgers only.

It keeps no balance but what is to replenish: everything else is added up from the draws when it is needed.
"""

from datetime import date, timedelta
from fractions import Fraction

from tests.rules.reference import PLACES, Reference, apportion, get

FIRST = [("defaulter", "margin"), ("defaulter", "fund"), ("house", "initial"), ("house", "insurance")]
HOUSE_FUND = ("house", "fund")


class ReferenceOrder(Reference):
    """An auction whose steps can be formed from any amounts."""

    def size(self, payer, name):
        if name == "fund":
            return self.required_fund(payer)
        return get((self.customers if name == "deposit" else self.members)[payer], name)

    def resources(self):
        members = [(member, name) for member in self.members for name in ("fund", "assessment")]
        return members + [(customer, "deposit") for customer in self.customers]

    def fund(self, party):
        return self.amounts[party, "deposit" if party in self.customers else "fund"]

    def assessment(self, member):
        return self.amounts[member, "assessment"]

    def steps(self, amounts):
        self.amounts, house = amounts, {HOUSE_FUND: amounts[HOUSE_FUND]}
        first = [{resource: amounts[resource]} for resource in FIRST]
        return first + (self.tranches(house) if self.icc else self.sequence(house))


class PlainOrder(ReferenceOrder):
    def steps(self, amounts):
        steps = [[resource] for resource in FIRST]
        steps += [
            [(m, "fund") for m in self.members],
            [HOUSE_FUND],
            [(m, "assessment") for m in self.members],
        ]
        return [{resource: amounts[resource] for resource in step} for step in steps]


def kind(resource):
    return 2 + FIRST[::-1].index(resource) if resource in FIRST else int(resource[1] != "assessment")


def nested(amounts):
    found = {}
    for (payer, name), amount in amounts.items():
        if amount:
            found.setdefault(payer, {})[name] = amount
    return found


class ReferenceLedger:
    def __init__(self, head):
        self.currency, self.cooling_off = head["currency"], head.get("cooling_off")
        self.places = PLACES[self.currency]
        self.unit = Fraction(1, 10**self.places)
        self.house, self.members = head.get("house", {}), head["members"]
        self.defaults, self.periods, self.draws, self.changes = {}, [], [], {}
        self.to_replenish, self.paid_out = {}, {}
        self.seen = set()
        """Which of the rarer rules have mattered, so that a test can tell that they are reached."""

    def take(self, event):
        getattr(self, f"on_{event['type']}")(event)

    def in_default(self):
        return [default["member"] for default in self.defaults.values()]

    def on_register(self, event):
        self.house, self.members = event.get("house", self.house), event.get("members", self.members)

    def on_replenishment(self, event):
        self.to_replenish[event["payer"], event.get("resource", "fund")] -= get(event, "amount")

    def on_default(self, event):
        (row,) = [row for row in self.members if row["id"] == event["member"]]
        left = get(row, "fund") + get(row, "wwr_fund") - self.to_replenish.pop((row["id"], "fund"), 0)
        default = self.defaults[event["id"]] = {
            **event,
            "fund": get(event, "fund", max(left, 0)),
            "house": self.house,
            "losses": dict.fromkeys(["house", *event.get("customer_accounts", {})], 0),
            "auctions": [],
            "used": {},
        }
        others = self.from_register(default, [row["id"]])
        default["plain"] = PlainOrder(self.case(default, {"members": others, "lots": []}))
        day = date.fromisoformat(event["date"])
        if self.cooling_off:
            if not self.periods or day > self.end_of(self.periods[-1]):
                self.periods.append([])
            self.periods[-1].append(default)

    def end_of(self, period):
        first, latest = (date.fromisoformat(period[at]["date"]) for at in (0, -1))
        days, longest = (timedelta(int(self.cooling_off[name])) for name in ("days", "longest_days"))
        return min(latest + days, first + longest)

    def from_register(self, default, but):
        icc = default["rulebook"].startswith("icc")
        return [row if icc else {**row, "wwr_fund": 0} for row in self.members if row["id"] not in but]

    def case(self, default, event):
        members = event.get("members", self.from_register(default, self.in_default()))
        if not default["rulebook"].startswith("icc"):
            boycotted = {
                m for order in default["auctions"] for m in order.members if order.part_first(m) == 1
            }
            members = [{**row, "in_breach": True} if row["id"] in boycotted else row for row in members]
        return {
            "bids": [],
            **event,
            "rulebook": default["rulebook"],
            "currency": self.currency,
            "defaulter": {"specific_wwr": default.get("specific_wwr")},
            "members": members,
        }

    def on_auction(self, event):
        default = self.defaults[event["default"]]
        order = ReferenceOrder(self.case(default, event))
        order.first = default["used"][event["follows"]].first if "follows" in event else order
        default["auctions"].append(order)
        for lot in order.sold:
            payment = round(order.cleared[lot["id"]]["payment"] * get(lot, "fx", 1), self.places)
            weights = {name: Fraction(each) for name, each in lot.get("accounts", {"house": 1}).items()}
            for account, part in apportion(payment, weights, self.unit).items():
                default["losses"][account] -= part
        self.settle(default, event, order)

    def on_statement(self, event):
        default = self.defaults[event["default"]]
        sold = [order for order in default["auctions"] if order.sold]
        order = (sold or default["auctions"] or [default["plain"]])[-1]
        self.settle(default, event, default["used"][event["order_of"]] if "order_of" in event else order)

    def net_loss(self, default):
        return default["losses"]["house"] + sum(each["shortfall"] for each in self.accounts(default).values())

    def accounts(self, default):
        return {
            name: {
                "loss": default["losses"][name],
                "shortfall": max(default["losses"][name] - Fraction(margin), 0),
                "surplus": max(Fraction(margin) - default["losses"][name], 0),
            }
            for name, margin in default.get("customer_accounts", {}).items()
        }

    def draws_of(self, *defaults):
        return [draw for draw in self.draws if any(draw["default"] is each for each in defaults)]

    @staticmethod
    def taken(draws, resource):
        return sum(draw["amounts"].get(resource, 0) for draw in draws)

    def charges(self, default):
        draws = self.draws_of(default)
        return {resource: self.taken(draws, resource) for draw in draws for resource in draw["amounts"]}

    def available(self, default, order, resource):
        (payer, name), taken = resource, self.taken(self.draws_of(default), resource)
        if payer == "defaulter":
            return get(default, name) - taken
        size = get(default["house"], name) if payer == "house" else order.size(payer, name)
        if name == "deposit":
            linked = [each for each in default["auctions"] if each.first is order.first]
            return size - self.taken([draw for draw in self.draws if draw["order"] in linked], resource)
        if payer in self.in_default():
            return 0
        if name != "assessment":
            return size - max(self.to_replenish.get(resource, 0), taken)
        if not self.cooling_off:
            return size - taken
        (period,) = [period for period in self.periods if any(each is default for each in period)]
        cap = round(get(self.cooling_off, "multiple") * size, self.places)
        below_cap = cap - self.taken(self.draws_of(*period), resource)
        self.note("capped by other defaults", below_cap < min(size, cap) - taken)
        return min(size - taken, below_cap)

    def note(self, what, happened):
        self.seen |= {what} if happened else set()

    def settle(self, default, event, order):
        default["used"][event["id"]] = order
        for cost in event.get("costs", []):
            default["losses"][cost.get("account", "house")] += get(cost, "amount")
        before = self.charges(default)
        difference = max(self.net_loss(default), 0) - sum(before.values())
        if difference > 0:
            self.draw(default, order, difference)
        else:
            self.give_back(default, order if "order_of" in event else None, -difference)
        after = self.charges(default)
        self.changes[event["id"]] = nested({each: after[each] - before.get(each, 0) for each in after})

    def draw(self, default, order, amount):
        resources = [*FIRST, HOUSE_FUND, *order.resources()]
        own_draws = [draw for draw in self.draws if draw["order"] is order]
        taken = {each: self.taken(own_draws, each) for each in resources}
        steps = order.steps(
            {each: max(self.available(default, order, each), 0) + taken[each] for each in taken}
        )
        for step in steps:
            for resource in step:
                off = min(step[resource], taken[resource])
                step[resource], taken[resource] = step[resource] - off, taken[resource] - off
        for step in steps:
            used = min(amount, sum(step.values()))
            amount -= used
            if used:
                shares = apportion(used, step, self.unit)
                self.draws.append({"default": default, "order": order, "amounts": shares})
                for resource, share in shares.items():
                    self.note(resource[1], share)
                    self.note(
                        "second deposit", share and resource[1] == "deposit" and order.first is not order
                    )
                    self.note(
                        "missed part",
                        share and resource[0] in order.members and self.is_split(order, resource[0]),
                    )
                    if self.is_replenished(resource):
                        self.to_replenish[resource] = self.to_replenish.get(resource, 0) + share

    @staticmethod
    def is_split(order, member):
        return 0 < order.part_first(member) < 1

    @staticmethod
    def is_replenished(resource):
        return resource[0] == "house" or (resource[1] == "fund" and resource[0] != "defaulter")

    def give_back(self, default, first_order, amount):
        draws = self.draws_of(default)[::-1]
        first = [draw for draw in draws if draw["order"] is first_order]
        others = [draw for draw in draws if draw["order"] is not first_order]
        for turn in range(6):
            for draw in first + others:
                held = draw["amounts"]
                if kind(next(iter(held))) != turn:
                    continue
                back = min(amount, sum(held.values()))
                amount -= back
                self.note("return under order_of", back and draw["order"] is first_order and others)
                for resource, share in apportion(back, dict(held), self.unit).items():
                    held[resource] -= share
                    if self.is_replenished(resource):
                        owed = self.to_replenish.get(resource, 0)
                        self.to_replenish[resource] = max(owed - share, 0)
                        self.paid_out[resource] = self.paid_out.get(resource, 0) + max(share - owed, 0)
                        self.note("paid out", share > owed)

    def default_result(self, default):
        loss, charges = self.net_loss(default), self.charges(default)
        left = sum(get(default, name) - charges.get(("defaulter", name), 0) for name in ("margin", "fund"))
        return {
            "loss": loss,
            "uncovered": max(loss, 0) - sum(charges.values()),
            "surplus": left + max(-loss, 0),
            "charges": nested(charges),
            "accounts": self.accounts(default),
        }

    def result(self):
        return {
            "defaults": {name: self.default_result(default) for name, default in self.defaults.items()},
            "changes": self.changes,
            "to_replenish": nested(self.to_replenish),
            "paid_out": nested(self.paid_out),
        }
