"""A house with one of everything that an address can name, and one person of each sort."""

from datetime import timedelta
from decimal import Decimal
from string import ascii_uppercase

from allauth.mfa.models import Authenticator
from django.test import Client

from auctions.attachments.actions import attach_file
from auctions.bidding.actions import manual_entries, mistakes
from auctions.committee.actions import ask_committee, give_advice
from auctions.parties.actions import margin_calls, register_sync, terms
from auctions.parties.actions.undertakings import give_undertaking
from auctions.parties.queries.requests import unanswered_excusals
from auctions.portfolio.actions import accounts, imports, positions
from auctions.porting import actions as porting
from auctions.setup.actions import defaults, lifecycle
from auctions.setup.actions.declarations import propose_declaration
from dmsite.db import clock
from dmsite.models import Mail
from dmsite.web import uploads
from members.auth.tokens import make_token
from members.models import InvitationBatch, Role
from members.people.actions import access
from members.people.actions.batches import import_people
from members.people.files import read_people
from members.people.invitations import plan_people
from members.register.actions import firms
from tests.auctions.console_client import REASONS
from tests.auctions.factories import House, M, bid
from tests.members import factories as register
from waterfall.desk.actions import save_scenario
from waterfall.models import Award, Task
from waterfall.results.actions.release import release

DRAFT, ANNOUNCED, OPEN, CLOSED, PROPOSED, RELEASED, ABANDONED = STATES = (
    "draft", "announced", "open", "closed", "proposed", "released", "abandoned",
)  # fmt: skip
# Each is unlike any other figure, so that a search of an answer finds it. B's sets the clearing price.
PRICES = {"A": -11_111_111, "X": -11_555_555, "B": -12_222_222, "C": -33_333_333}
LIMITS = {"reserve_price": Decimal(-77_777_777), "maximum_price": Decimal(88_888_888)}


class AccessFixture:
    """A bids and wins, and so does its direct customer X. Its customer Y is invited, and D is its affiliate.

    Lot 1 sells only in part, so the committee never gets the names. `ids` has the rows that exist so far.
    With `more`, there are that many more members, customers, lots, positions, bids, requests and decisions.
    """

    def __init__(self, rulebook="iceu-2020", more=0):
        self.extras = list(ascii_uppercase[4 : 4 + more])
        self.house = house = House(
            rulebook,
            members=["A", "B", "C", "D", *self.extras],
            lot_count=1 + more,
            other_losses=(40 + 10 * more) * M,
        )
        failing = register.member("FAILING")
        self.auction, self.by = house.auction, {"by": house.manager}
        for code in ["A", "D", *self.extras]:
            house.register(code, affiliate_group="Group")
        if house.default.rulebook.price_limits:
            house.specify(**LIMITS)
        house.set_times()
        house.invite("Y", "A")
        house.customer("Z", "B")
        self.people = {
            "nobody": None,
            "manager": house.approver,
            "committee": house.committee,
            "auditor": house.auditor,
            "trader": house.traders["A"],
            "viewer": house.viewer("A"),
            "rival": house.traders["B"],
            "invited": house.traders["Y"],
            "unsworn": register.person(Role.TRADER, house.firms["A"]),
            "outsider": house.traders["Z"],
            "defaulter": register.person(Role.TRADER, failing),
        }
        house.invite("X", "A")
        self.people["customer"] = house.traders["X"]
        self.ids = {"auction": self.auction, "default": house.default, "lot": house.lot()}
        self.ids |= {code: house.party(code) for code in "ACXY"}
        self.tokens = {
            who: make_token(by=person, name="A test", lasts=timedelta(days=30))
            for who, person in self.people.items()
            if person
        }
        self.browsers = {
            who: register.sign_in(Client(), person) if person else Client()
            for who, person in self.people.items()
        }
        # Its trader has a session and a token from before the default.
        self.other_default = defaults.declare_default(**self.by, defaulter=failing, rulebook=rulebook)
        register_sync.sync_parties_with_register(self.auction)
        self.state = DRAFT
        self._fill_the_register()
        self._fill_the_draft()
        self._fill_the_accounts()

    def reach(self, state):
        steps = {
            ANNOUNCED: self._announce,
            OPEN: self._open,
            CLOSED: self._close,
            PROPOSED: self._propose,
            RELEASED: self._release,
            ABANDONED: self._abandon,
        }
        if state == ABANDONED:
            del steps[RELEASED]
        for each, step in steps.items():
            if STATES.index(self.state) < STATES.index(each) <= STATES.index(state):
                step()
                self.state = each
        self._upload()
        return self

    def _fill_the_register(self):
        house, now = self.house, clock.now()
        gone = register.member("GONE")
        firms.mark_left(gone, **self.by, reason="Wound up")
        for code in ["A", *self.extras]:
            asked = access.invite(
                **self.by, email=f"new@{code}.example", name="New", role=Role.VIEWER, firm=house.firms[code]
            )
            letter = Mail.objects.create(to="a@test.example", subject="Hello", queued_at=now, last_error="No")
        people = read_people(
            "firm,email\n" + "".join(f"{code},batch@{code}.example\n" for code in ["A", *self.extras])
        )
        import_people(people, **self.by, source="people.csv", previewed=plan_people(people).digest)
        self.ids["batch"] = InvitationBatch.objects.last()
        trader = house.traders["A"]
        self.ids |= {"firm": house.firms["A"], "gone": gone, "person": house.traders["C"], "mail": letter}
        self.ids |= {"change": asked.change, "token": trader.tokens.get()}
        passkey = Authenticator.objects.create(
            user=house.traders["C"], type=Authenticator.Type.WEBAUTHN, data={"name": "Key"}
        )
        self.ids["passkey"] = passkey

    def _fill_the_draft(self):
        house = self.house
        for code in ["A", *self.extras]:
            spare = positions.add_position(
                house.default, **self.by, contract=f"SPARE-{code}", quantity=10, currency="USD"
            )
            question = ask_committee(self.auction, **self.by, topic="repeat", question="Well?")
            house.add_cost(M)
            file = {"name": f"{code}.xml", "content": b"<FpML/>"}
            self.ids["attachment"] = attach_file(house.lot(), **self.by, **file)
        self.ids |= {"position": spare, "question": question}
        for code in self.extras:
            adviser = house.undertake(register.person(Role.COMMITTEE))
            give_advice(question, by=adviser, stance="agree", text="Yes")
            positions.add_position(
                house.default, **self.by, lot=house.lot(), contract=code, quantity=10, currency="USD"
            )
            house.invite(f"X{code}", "A")

    def _fill_the_accounts(self):
        """A's offer is in the other default, so that A learns of no customer in this one."""
        house, deadline = self.house, clock.now() + timedelta(days=30)

        def account(default, name):
            positions.add_position(
                default, **self.by, contract="HELD", quantity=5, currency="USD", account=name
            )
            return accounts.add_account(default, **self.by, name=name, margin=Decimal(M))

        def offer(default, name, code):
            return porting.offer_account(
                account(default, name), **self.by, member=house.firms[code], deadline=deadline
            )

        self.ids["empty account"] = accounts.add_account(
            house.default, **self.by, name="Empty", margin=Decimal(0)
        )
        accounts.assign_labels(house.default, {"": "house"}, **self.by)
        self.ids["account"] = account(house.default, "Customer Kept")
        self.ids["open offer"] = offer(house.default, "Customer Offered", "C")
        for name in ["Customer Ported", *(f"Customer Ported {code}" for code in self.extras)]:
            self.ids["accepted offer"] = offer(house.default, name, "C")
            porting.accept_offer(self.ids["accepted offer"], by=house.traders["C"])
        self.ids["A's offer"] = offer(self.other_default, "Another customer", "A")
        for who in ("trader", "viewer", "unsworn", "committee"):
            give_undertaking(
                self.other_default, by=self.people[who], confidentiality=True, inside_information=True
            )
        self.ids["declaration"] = propose_declaration(
            **self.by,
            defaulter=house.firms["C"],
            rulebook="icsg",
            grounds="Unpaid margin",
            authorised_by="The board",
        )

    def _upload(self):
        """An upload is held for an hour only."""
        manager, codes = self.people["manager"], ["A", *self.extras]
        members = "id,name,fund\n" + "".join(
            f"{code},Bank {code},5\nN{code},New {code},5\n" for code in codes
        )
        self.ids["ticket"] = uploads.store_upload(
            uploads.Upload("m.csv", members), owner=manager.pk, purpose="members"
        )
        people = "firm,name,email\n" + "".join(f"{code},Later,later@{code}.example\n" for code in codes)
        self.ids["people's ticket"] = uploads.store_upload(
            uploads.Upload("people.csv", people), owner=manager.pk, purpose="people"
        )
        rows = "contract,quantity,currency\n" + "".join(f"NEW-{code},5,USD\n" for code in codes)
        self.ids["import"] = imports.start_import(
            self.house.default, by=manager, upload=uploads.Upload("p.csv", rows)
        )

    def _announce(self):
        house = self.house.announce()
        for code in ["X", *(f"X{code}" for code in self.extras)]:
            house.complete_admission(code, "A")
        for code in [*self.extras, "C"]:
            plea = {"lot": house.lot(), "ground": "law", "reason": "Sanctions"}
            self.ids["excusal"] = terms.ask_excusal(house.party(code), by=house.traders[code], **plea)
        for code in [*self.extras, "D"]:
            self.ids["transfer"] = terms.offer_transfer(
                house.party(code), by=house.traders[code], taker=house.party("A")
            )
        self.ids |= {"version": 1, "notice": house.notices("A", "requirement")[0]}

    def _open(self):
        house = self.house.open()
        lots = [lot.code for lot in self.auction.lots.all()]
        sizes = {"A": 40, "X": 10, "B": 50, "C": 50}
        for code, price in PRICES.items():
            for _ in ["once", *self.extras] if code == "A" else ["once"]:
                self.ids[f"{code}'s submission"] = house.submit(
                    code, *(bid(lot, sizes[code], price) for lot in lots)
                )
        for code in self.extras:
            house.submit(code, *(bid(lot, 1, -n * M) for lot in lots for n in (1, 40)))
            house.submit(f"X{code}", *(bid(lot, 1, -M) for lot in lots))
        for code in [*self.extras, "D"]:
            self.ids["entry"] = manual_entries.enter_for_firm(
                house.party(code),
                [bid(lot, 1, -50 * M) for lot in lots],
                **self.by,
                received_at=clock.now(),
                channel="Telephone",
            )
        if house.default.rulebook.margin_before_bidding:
            margin_calls.call_margin(house.party("D"), **self.by, amount=Decimal(M), reason="Thin")
            self.ids["D"] = house.party("D")

    def _close(self):
        for asked in unanswered_excusals(self.auction):
            terms.answer_excusal(asked, **self.by, granted=False, reason="No ground")
        house = self.house.close()
        file = {"kind": Task.Kind.DOCUMENT, "stage": Task.Stage.DONE, "percent": 100}
        self.ids["task"] = self.auction.tasks.create(asked_at=self.auction.closes_at, **file).ticket
        self.ids["decision"] = house.decide("fill", "1", "80")
        for code in self.extras:
            house.decide("excluded", f"{code}-2")
        for name in ["One", *self.extras]:
            self.ids["scenario"] = save_scenario(self.auction, [], **self.by, name=name)
        for code in [*self.extras, "C"]:
            self.ids["mistake"] = mistakes.report_mistake(
                house.party(code), by=house.traders[code], bid_number=1, explanation="A slip"
            )

    def _propose(self):
        for party in self.auction.parties.all():
            for entry in party.manual_entries.all():
                manual_entries.answer_entry(entry, **self.by, granted=False, reason="Too late")
            for mistake in party.submission.mistakes.all() if party.submission else ():
                mistakes.answer_mistake(mistake, **self.by, granted=False, reason="No slip")
        self.ids["proposal"] = self.house.propose()

    def _release(self):
        release(self.ids["proposal"], by=self.house.approver)
        self.ids["ledger statement"] = self.house.add_cost(200 * M).state()
        self.house.add_cost(M)
        self.ids["statement"] = 1
        for code in "AX":
            self.ids[f"{code}'s award"] = Award.objects.filter(bidder__code=code).first()

    def _abandon(self):
        lifecycle.abandon(self.auction, **self.by, **REASONS)
