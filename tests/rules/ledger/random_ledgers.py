"""Seeded small ledgers with every kind of event, and losses of about the size of the resources."""

from datetime import date, timedelta
from decimal import Decimal
from functools import cache

from tests.rules.ledger.reference import ReferenceLedger
from tests.rules.random_cases import (
    OPTIONS,
    PARTY_IDS,
    RULEBOOKS,
    CaseRandom,
    random_bids,
    random_lot,
    random_member,
)
from tests.rules.reference import PLACES, Reference

CUSTOMERS = ("<k>", "<K>")


@cache
def random_ledger(seed):
    """The file, and the reference that has taken it. Shared between tests, so copy before changing."""
    builder = _Builder(seed)
    for _ in range(builder.dice.randint(6, 16)):
        builder.add_event()
    return builder.file, builder.reference


class _Builder:
    def __init__(self, seed):
        self.seed, self.day = seed, date(2027, 2, 20)
        dice = self.dice = CaseRandom(f"ledger {seed}")
        currency = dice.choice(list(PLACES))
        self.places = PLACES[currency]
        cooling_off = {
            "days": dice.choice((1, 3, 30)),
            "longest_days": dice.choice((2, 5, 90)),
            "multiple": dice.choice(("0.5", "1", "1.333", "2")),
        }
        self.file = {
            "kind": "ledger",
            "format": 1,
            "currency": currency,
            "members": self.register(),
            "events": [],
            **dice.maybe(0.9, house=self.house()),
            **dice.maybe(0.6, cooling_off=cooling_off),
        }
        self.reference = ReferenceLedger(self.file)

    def amount(self, most):
        return self.dice.amount(most, self.places)

    def house(self):
        return {
            name: self.amount(60) for name in ("initial", "insurance", "fund") if self.dice.random() < 0.8
        }

    def register(self):
        rows = self.members(self.dice.sample(PARTY_IDS, self.dice.randint(4, 6)), icc=True)
        return [row | self.dice.maybe(0.5, margin={"g": self.amount(90), "h": "30"}) for row in rows]

    def members(self, ids, icc):
        rows = [random_member(self.dice, each, self.places, icc) for each in ids]
        return [{name: value for name, value in row.items() if not name.endswith("_used")} for row in rows]

    def survivors(self):
        return [row["id"] for row in self.reference.members if row["id"] not in self.reference.in_default()]

    def add_event(self):
        self.day += timedelta(self.dice.choice((0, 0, 1, 1, 2)))
        makers = (self.default, self.auction, self.statement, self.replenishment, self.register_change)
        (make,) = self.dice.choices(makers, (2, 5, 6, 3, 1)) if self.reference.defaults else [self.default]
        if event := make():
            self.file["events"].append({"date": self.day.isoformat(), **event})
            self.reference.take(self.file["events"][-1])

    def new_id(self):
        return f"E{len(self.file['events'])}"

    def default(self):
        dice, accounts = self.dice, {"c1": self.amount(100), "omnibus": self.amount(100)}
        return len(self.survivors()) > 2 and {
            "type": "default",
            "id": self.new_id(),
            "member": dice.choice(self.survivors()),
            "rulebook": RULEBOOKS[self.seed % 5] if dice.random() < 0.8 else dice.choice(RULEBOOKS),
            "margin": self.amount(60),
            **dice.maybe(0.3, fund=self.amount(60)),
            **dice.maybe(0.3, specific_wwr=True),
            **dice.maybe(0.5, customer_accounts=accounts),
        }

    def costs(self, default):
        return [
            {
                "amount": self.dice.choice(("", "", "-")) + self.amount(self.dice.choice((100, 400, 900))),
                **self.dice.maybe(0.4, account=self.dice.choice(list(default["losses"]))),
            }
            for _ in range(self.dice.randint(0, 2))
        ]

    def statement(self):
        default = self.dice.choice(list(self.reference.defaults.values()))
        event = {
            "type": "statement",
            "id": self.new_id(),
            "default": default["id"],
            "costs": self.costs(default),
        }
        return event | (
            self.dice.maybe(0.5, order_of=self.dice.choice(list(default["used"]))) if default["used"] else {}
        )

    def replenishment(self):
        owed = [(resource, amount) for resource, amount in self.reference.to_replenish.items() if amount]
        if not owed:
            return None
        (payer, resource), amount = self.dice.choice(sorted(owed))
        units = int(amount * 10**self.places)
        paid = Decimal(self.dice.choice((units, self.dice.randint(1, units)))).scaleb(-self.places)
        return {"type": "replenishment", "payer": payer, "resource": resource, "amount": str(paid)}

    def register_change(self):
        maybe = self.dice.maybe
        return {"type": "register", **maybe(0.6, house=self.house()), **maybe(0.7, members=self.register())}

    def auction(self):
        default = self.dice.choice(list(self.reference.defaults.values()))
        while self.survivors():
            event = self.try_auction(default)
            case = Reference(self.reference.case(default, event))
            if all(sum(sizes[member] for member in case.members) <= 150 for sizes in case.required.values()):
                return event
        return None

    def try_auction(self, default):
        dice, rulebook, ids = self.dice, default["rulebook"], self.survivors()
        icc = rulebook.startswith("icc")
        event = {
            "type": "auction",
            "id": self.new_id(),
            "default": default["id"],
            "costs": self.costs(default),
        }
        if dice.random() < 0.3:
            # As at the announcement: other figures, and perhaps a member that has defaulted since.
            ids += [each for each in self.reference.in_default() if each != default["member"]][:1]
            event["members"] = self.members(ids, icc)
            for member in event["members"][2:]:
                member.update(dice.maybe(0.3, transfers_to=dice.choice(ids[:2])))
        customers = [
            {"id": each, "member": dice.choice(ids), **dice.maybe(icc, deposit=self.amount(100))}
            for each in CUSTOMERS[: dice.randint(0, 2)]
        ]
        parties = ids + [customer["id"] for customer in customers]
        lots = [
            random_lot(dice, str(at), rulebook, parties, parties if icc else ids)
            | dice.maybe(0.5, accounts=self.weights(default))
            for at in range(dice.randint(1, 2))
        ]
        bids = [bid for lot in lots for party in parties for bid in random_bids(dice, party, lot["id"])]
        for at, bid in enumerate(bids):
            bid["id"] = f"b{at}"
            bid.update({"ruling": "invalidated"} if bid["bidder"] in self.reference.in_default() else {})
        earlier = [order.case["id"] for order in default["auctions"]]
        return {
            **event,
            **(dice.maybe(0.6, follows=dice.choice(earlier)) if earlier else {}),
            "options": [
                each for each in OPTIONS[rulebook] if dice.random() < (0.1 if each == "no_ranking" else 0.5)
            ],
            "direct_customers": customers,
            "lots": lots,
            "bids": bids,
        }

    def weights(self, default):
        weights = {account: self.dice.choice(("0", "1", "1", "0.37", "2")) for account in default["losses"]}
        return weights | {self.dice.choice(list(weights)): "1"}
