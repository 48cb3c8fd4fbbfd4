"""A house with a default and an auction, taken to any state through the real actions."""

from datetime import timedelta
from decimal import Decimal

from auctions.bidding.actions import submissions
from auctions.bidding.actions.decisions import decide
from auctions.case import DecisionChoice
from auctions.parties.actions import customers, undertakings
from auctions.portfolio.actions import positions
from auctions.setup.actions import defaults, lifecycle, lots
from dmsite.db import clock
from dmsite.runtime import scheduler
from members.models import Firm, Role
from tests.members import factories as register
from tests.waterfall.restatements import propose_restatement
from waterfall.desk.actions import propose
from waterfall.ledger.actions import approve_conclusion, propose_conclusion
from waterfall.replenishment.actions import record_payment
from waterfall.results.actions.release import release
from waterfall.results.actions.second_auction import start_second_auction
from waterfall.statements.actions import propose_statement, release_statement

M = 1_000_000
FIRST_LAYERS = {"defaulter margin": 20, "defaulter fund": 5, "house initial": 5}
NO_COMMITTEE = "Nobody could be reached."


def bid(lot, size, price, **more):
    return {"lot": str(lot), "size": str(size), "price": str(price), **more}


def millions_charged(result):
    """A result's charges, as {"A fund": 2.5, ...}."""
    return {
        f"{payer} {resource}": Decimal(amount) / M
        for payer, charges in result["charges"].items()
        for resource, amount in charges.items()
        if Decimal(amount)
    }


class House:
    """Members with a fund and an assessment of 20m each, a trader each, and a draft auction.

    The defaulter has 20m of margin and 5m of fund; the clearing house puts in 5m first and 10m beside the members.
    Lot N has a margin of 10m, and holds 1,000 of LONG-N and −300 of SHORT-N.
    """

    def __init__(self, rulebook="icc-2023", members="ABC", lot_count=1, other_losses=0, **declared):
        self.manager, self.approver = register.person(), register.person()
        self.committee, self.auditor = register.person(Role.COMMITTEE), register.person(Role.AUDITOR)
        self.firms = {code: register.member(code, margins={"rates": "1000000"}) for code in members}
        self.traders = {code: register.person(Role.TRADER, firm) for code, firm in self.firms.items()}
        resources = {"defaulter_margin": 20, "defaulter_fund": 5, "house_initial": 5, "house_fund": 10}
        self.default = defaults.declare_default(
            by=self.manager,
            defaulter=register.member(f"FAILED-{self.manager.pk}", name="Failed Bank"),
            rulebook=rulebook,
            other_losses=Decimal(other_losses),
            **{name: Decimal(millions * 10**6) for name, millions in resources.items()} | declared,
        )
        for person in [self.committee, *self.traders.values()]:
            self.undertake(person)
        self.draft(lot_count)

    def draft(self, lot_count=1):
        """Start another auction, which becomes `self.auction`."""
        self.auction = lots.draft_auction(self.default, by=self.manager)
        for _ in range(lot_count):
            lot = lots.add_lot(self.auction, by=self.manager, margin=Decimal(10**7), group="rates")
            for contract, quantity in ((f"LONG-{lot.code}", 1000), (f"SHORT-{lot.code}", -300)):
                positions.add_position(
                    self.default,
                    by=self.manager,
                    lot=lot,
                    contract=contract,
                    quantity=quantity,
                    currency="USD",
                )
        return self

    def undertake(self, person):
        undertakings.give_undertaking(self.default, by=person, confidentiality=True, inside_information=True)
        return person

    def viewer(self, code):
        return self.undertake(register.person(Role.VIEWER, self.firms[code]))

    def party(self, code):
        return self.auction.parties.get(code=code)

    def lot(self, code="1"):
        return self.auction.lots.get(code=code)

    def specify(self, code="1", **fields):
        lots.change_lot(
            self.lot(code), by=self.manager, reason="A test", not_practicable=NO_COMMITTEE, **fields
        )
        return self

    def customer(self, code, member):
        self.firms[code] = register.customer(code, self.firms[member])
        self.traders[code] = self.undertake(register.person(Role.TRADER, self.firms[code]))
        return self.firms[code]

    def invite(self, code, member):
        return customers.invite_customer(self.auction, by=self.manager, firm=self.customer(code, member))

    def admit(self, code, member):
        self.invite(code, member)
        return self.complete_admission(code, member)

    def complete_admission(self, code, member):
        customers.confirm_clearing(self.party(code), by=self.traders[member])
        customers.accept_agreement(self.party(code), by=self.traders[code])
        if self.default.rulebook.customer_deposit:
            customers.record_deposit(self.party(code), by=self.manager, reference="Wire 1")
        return self

    def set_times(self, notice=timedelta(hours=24)):
        opens_at = (clock.now() + notice).replace(second=0, microsecond=0)
        lots.set_times(
            self.auction, by=self.manager, opens_at=opens_at, closes_at=opens_at + timedelta(hours=2)
        )
        return self

    def announce(self, notice=timedelta(hours=24)):
        self.set_times(notice)
        lifecycle.announce(self.auction, by=self.manager, not_practicable=NO_COMMITTEE)
        return self

    def at(self, moment):
        clock.move_to(moment)
        scheduler.run_due_jobs()
        self.auction.refresh_from_db()
        return self

    def open(self):
        if not self.auction.announced_at:
            self.announce()
        return self.at(self.auction.opens_at)

    def submit(self, code, *bids, **options):
        return submissions.submit(self.party(code), list(bids), by=self.traders[code], **options)

    def usual_bids(self):
        """On each lot A, B and C bid for 50% at −10m, −12m and −30m, so it clears at −12m."""
        codes = [lot.code for lot in self.auction.lots.filter(withdrawn_at=None)]
        for firm, price in {"A": -10_000_000, "B": -12_000_000, "C": -30_000_000}.items():
            self.submit(firm, *(bid(code, 50, price) for code in codes))
        return self

    def close(self):
        self.auction.refresh_from_db()
        return self.at(self.auction.closes_at)

    def propose(self):
        return propose(self.auction, by=self.manager, not_practicable=NO_COMMITTEE)

    def release(self):
        """Returns the result."""
        row = release(self.propose(), by=self.approver)
        self.auction.refresh_from_db()
        return row.decrypt_content(self.auction)["result"]

    def decide(self, kind, target="1", value=""):
        return decide(self.auction, DecisionChoice(kind, target, value), by=self.manager, reason="A test")

    def add_cost(self, amount):
        defaults.add_cost(self.default, by=self.manager, description="Hedging", amount=Decimal(amount))
        return self

    def state(self):
        """Propose and release a statement."""
        return release_statement(propose_statement(self.default, by=self.manager), by=self.approver)

    def conclude(self, default=None, **agreed):
        propose_conclusion(default or self.default, by=self.manager, **agreed)
        approve_conclusion(default or self.default, by=self.approver, **agreed)
        return self

    def pay(self, code, amount):
        """Replenish a member's fund."""
        record_payment("USD", by=self.manager, debt=f"fund::{code}", amount=Decimal(amount), reference="Wire")
        return self

    def restate(self):
        """Release a restatement that an earlier version proposed. Returns the result."""
        row = release(propose_restatement(self.auction, by=self.manager), by=self.approver)
        return row.decrypt_content(self.auction)["result"]

    def repeat(self):
        """Draft a second auction, which becomes `self.auction`."""
        self.auction = start_second_auction(self.auction, by=self.manager)
        return self

    def register(self, code, **figures):
        """Change a firm in the register."""
        Firm.objects.filter(code=code).update(**figures)
        return self

    def requirements(self, lot="1"):
        """As last notified, without the zeros."""
        figures = {party.code: party.requirements.get(lot) for party in self.auction.parties.all()}
        return {code: Decimal(size) for code, size in figures.items() if size}

    def short(self):
        """The firms that the monitor flags."""
        return {party.code for party in self.auction.parties.all() if party.short_on}

    def notices(self, code, kind):
        return list(self.party(code).notices.filter(kind=kind).order_by("pk"))
