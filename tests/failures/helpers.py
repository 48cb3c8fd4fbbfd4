"""Runs inside a stack, as one more process, and takes the clearing house's real actions when a test calls for them."""

from contextlib import suppress
from datetime import timedelta
from decimal import Decimal
from io import StringIO
from itertools import count
from socketserver import ThreadingMixIn
from xmlrpc.server import SimpleXMLRPCServer

from django.core.management import call_command
from django.db import connection
from django.test import Client

from auctions import jobs
from auctions.bidding.actions import decisions
from auctions.case import DecisionChoice, build_case
from auctions.closing.actions import holds
from auctions.models import Auction
from auctions.notices.actions import send_message
from auctions.parties.actions import terms
from auctions.setup.actions import defaults, lifecycle, lots, withdrawals
from dmsite.errors import Refused
from dmsite.records import audit
from dmsite.runtime import scheduler
from members.auth.tokens import make_token
from members.models import Firm, Role, User
from members.people.actions import access
from tests.auctions.factories import NO_COMMITTEE, House
from tests.members import factories as register
from tests.waterfall.ledger.helpers import another_default
from waterfall.desk import actions as desk_actions
from waterfall.ledger import store
from waterfall.models import Proposal
from waterfall.results.actions.release import release
from waterfall.rules.ledger.events import Replenishment

REASONS = {"reason": "A test", "not_practicable": NO_COMMITTEE}
_numbers = count(1)


def _session_of(person):
    return register.sign_in(Client(), person).cookies["sessionid"].value


def _credentials(person):
    return {
        "session": _session_of(person),
        "token": make_token(by=person, name="A test", lasts=timedelta(days=300)),
    }


def _replenish_everything():
    """The scenarios share one ledger, and each expects the clearing house's resources whole."""
    state = store.state_of_currency("USD")
    for (payer, resource), amount in (+state.to_replenish).items():
        event = Replenishment(date=state.latest_date, payer=payer, resource=resource, amount=amount)
        store.post_to_currency("USD", event, by=audit.SYSTEM)


class RemoteActions:
    """Each house takes the place of the last in the register. Its members are A1, B1, C1, then A2 and so on."""

    def new_house(self, auctions, rulebook, customer_of, more_firms, limits):
        Firm.objects.update(is_active=False)
        User.objects.update(is_active=False)
        _replenish_everything()
        number = next(_numbers)
        more = [f"F{number}-{each}" for each in range(more_firms)]
        self._house = house = House(rulebook, [f"{each}{number}" for each in "ABC"] + more, 1, 43_000_000)
        if customer_of:
            house.admit(f"X{number}", f"{customer_of}{number}")
        house.specify(**{name: Decimal(price) for name, price in limits.items()})
        ids = [house.announce().auction.pk] + [
            house.draft().announce().auction.pk for _ in range(1, auctions)
        ]
        self._people = {
            name: getattr(house, name) for name in ("manager", "approver", "committee", "auditor")
        }
        self._people["third manager"] = register.person()
        for code, firm in house.firms.items():
            if code in more:
                self._people[code] = house.traders[code]
                continue
            colleague = house.undertake(register.person(Role.TRADER, firm))
            self._people |= {code[0]: house.traders[code], f"{code[0]}'s colleague": colleague}
        ways_in = {name: _credentials(person) for name, person in self._people.items()}
        return {"default": house.default.pk, "auctions": ids, "people": ways_in}

    def second_default(self):
        """Among the same members, with the same loss."""
        other = another_default(self._house, other_losses=43_000_000).announce()
        return other.auction.pk, other.default.pk

    def window(self, auction):
        return [moment.isoformat() for moment in _get(auction).window]

    def book(self, auction):
        """Each firm's prices, as the rules will be given them."""
        prices = {}
        for bid in build_case(_get(auction), with_bids=True)["bids"]:
            prices.setdefault(bid["bidder"][0], []).append(bid["price"])
        return prices

    def postpone(self, auction, minutes):
        auction = _get(auction)
        until = auction.closes_at + timedelta(minutes=minutes)
        lifecycle.postpone_close(auction, by=self._house.manager, until=until, **REASONS)

    def go_ahead(self, auction):
        proposal = holds.propose_going_ahead(_get(auction), by=self._house.manager, reason="A test")
        holds.answer_proposal(proposal, by=self._house.approver, granted=True)

    def reopen(self, auction, minutes):
        auction = _get(auction)
        until = auction.closes_at + timedelta(minutes=minutes)
        proposal = holds.propose_reopening(auction, by=self._house.manager, until=until, **REASONS)
        holds.answer_proposal(proposal, by=self._house.approver, granted=True)

    def propose(self, auction):
        return str(
            desk_actions.propose(_get(auction), by=self._house.manager, not_practicable=NO_COMMITTEE).pk
        )

    def release(self, proposal, by="approver"):
        release(Proposal.objects.get(pk=proposal), by=self._people[by])

    def add_cost(self, auction):
        defaults.add_cost(_get(auction).default, by=self._house.manager, description="Fee", amount=Decimal(1))

    def excuse(self, auction):
        auction = _get(auction)
        party, every_lot = auction.parties.last(), list(auction.lots.all())
        terms.set_terms(party, every_lot, by=self._house.manager, reason="A test", excused=True)

    def take_out_a_contract(self, auction):
        lot = _get(auction).lots.get()
        withdrawals.withdraw_contracts(lot, {lot.positions.first().pk: 1}, by=self._house.manager, **REASONS)

    def send_message(self, auction):
        send_message(_get(auction), by=self._house.manager, text="Good luck")

    def draft_another(self, auction):
        lots.draft_auction(_get(auction).default, by=self._house.manager)

    def fill_in_part(self, auction):
        decisions.decide(
            _get(auction), DecisionChoice("fill", "1", "50"), by=self._house.manager, reason="A test"
        )

    def declare_default_of(self, name):
        defaulter = Firm.objects.get(pk=self._people[name].firm_id)
        defaults.declare_default(by=self._house.manager, defaulter=defaulter, rulebook="icsg")

    def remove(self, name):
        access.remove(self._people[name], by=self._house.approver, reason="A test")

    def scheduler(self):
        scheduler.run_due_jobs()
        return len(list(jobs.CLOSE.due()))

    def verify(self):
        said = StringIO()
        with suppress(SystemExit):
            call_command("verify", stdout=said, stderr=said)
        return said.getvalue()

    def sign_in(self, name):
        return _session_of(self._people[name])

    def queue_task(self, step, row):
        from dmsite.runtime import celery_app

        celery_app.run_job.apply_async(("quick", step, row), queue=celery_app.celery_queue_name("quick"))

    def _dispatch(self, name, arguments):
        try:
            return getattr(self, name)(*arguments)
        except Refused as refusal:
            return f"Refused: {refusal}"
        finally:
            connection.close()


def _get(auction_id):
    return Auction.objects.get(pk=auction_id)


class _Server(ThreadingMixIn, SimpleXMLRPCServer):
    request_queue_size = 32


def serve(port):
    server = _Server(("127.0.0.1", port), allow_none=True, logRequests=False)
    server.register_instance(RemoteActions())
    print("Backstage is ready", flush=True)
    server.serve_forever()
