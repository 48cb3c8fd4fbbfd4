"""Builds the demo's firms, users and auctions, through the real actions."""

from collections.abc import Collection, Mapping
from datetime import datetime, timedelta
from decimal import Decimal
from random import Random
from typing import Any, Unpack

from django.utils import timezone

from auctions.bidding.actions import submissions
from auctions.committee.actions import ask_committee, give_advice
from auctions.committee.queries import announcement_topics, unconsulted_topics
from auctions.labels import TOPIC_LABELS
from auctions.models import HOUSE_ACCOUNT, Advice, Auction, Default, Lot, Party
from auctions.notices.actions import mark_read
from auctions.notices.queries import unread_notices_of
from auctions.parties.actions import customers, undertakings
from auctions.portfolio.actions import positions
from auctions.portfolio.actions.accounts import add_account, assign_labels
from auctions.portfolio.actions.imports import import_file
from auctions.portfolio.queries.accounts import unassigned_labels
from auctions.porting.actions import accept_offer, offer_account
from auctions.rules import CommitteeTopic
from auctions.rules.case_format import BidData, BidOptions
from auctions.setup.actions import declarations, defaults, lifecycle, lots
from dmsite import money
from dmsite.db import clock
from dmsite.runtime import scheduler
from members.models import Firm, Role, User
from members.people.queries import active_users
from members.register.actions.firms import save_customer, save_member
from members.resources.actions import set_house_resources
from members.resources.queries import house_resources
from waterfall.demo import participants
from waterfall.demo.portfolios import Portfolio
from waterfall.desk.actions import propose
from waterfall.replenishment.actions import call_for_payment, record_payment
from waterfall.replenishment.queries import all_debts
from waterfall.results.actions.release import release
from waterfall.statements.actions import propose_statement, release_statement

MILLION = 10**6
_DEFAULT_TERMS: dict[str, Any] = {"coverage": Decimal(125), "min_size": Decimal("0.5"), "max_bids": 10}


class DemoBuilder:
    def __init__(self) -> None:
        self.rng = Random(11)
        staff = [
            _create_user(each.name, each.email, each.role) for each in participants.PEOPLE if not each.firm
        ]
        self.manager, self.approver, self.adviser, _auditor = staff
        self.firms = {
            member.code: self._member(member) for member in participants.MEMBERS + participants.DEFAULTERS
        }
        for code, name, member in participants.CUSTOMERS:
            self.firms[code] = save_customer(
                by=self.manager, code=code, name=name, clearing_member=self.firms[member]
            )
        firm_users = [
            _create_user(each.name, each.email, each.role, self.firms[each.firm])
            for each in participants.PEOPLE
            if each.firm
        ]
        self.traders = {person.firm.code: person for person in firm_users if person.firm and person.is_trader}
        for code in sorted(self.firms.keys() - self.traders.keys()):
            firm = self.firms[code]
            self.traders[code] = _create_user(
                f"{firm.name} desk", f"desk@{code.lower()}.example", Role.TRADER, firm
            )

    def _member(self, member: participants.DemoMember) -> Firm:
        fund = Decimal(member.fund * 1000)
        return save_member(
            by=self.manager,
            code=member.code,
            name=member.name,
            currency="USD",
            fund=fund,
            assessment=fund,
            margins={
                group: Decimal(member.fund * 100 * self.rng.randint(35, 90))
                for group in member.groups.split()
            },
            affiliate_group=member.affiliate_group,
            email=f"defaults@{member.code.lower()}.example",
        )

    def at(self, moment: datetime) -> None:
        clock.move_to(moment)
        scheduler.run_due_jobs()

    def wait(self, minutes: int) -> None:
        self.at(clock.now() + timedelta(minutes=minutes))

    def read_inboxes(self) -> None:
        for person in active_users().filter(email__in=[each.email for each in participants.PEOPLE]):
            for notice in unread_notices_of(person):
                mark_read(notice, by=person)

    def declare(
        self,
        code: str,
        rulebook: str,
        portfolio: Portfolio,
        *,
        margin: int,
        losses: Mapping[str, int],
        accounts: Collection[participants.DemoAccount] = (),
    ) -> Default:
        defaulter = self.firms[code]
        if not house_resources(defaulter.currency).pk:
            set_house_resources(
                defaulter.currency,
                by=self.manager,
                reason="As the board has set them.",
                initial=Decimal(50 * MILLION),
                insurance=Decimal(25 * MILLION),
                fund=Decimal(50 * MILLION),
            )
        declaration = declarations.propose_declaration(
            by=self.manager,
            defaulter=defaulter,
            rulebook=rulebook,
            grounds="It did not pay its variation margin by the deadline.",
            authorised_by="The chief risk officer",
            regulator_told_at=clock.now(),
            defaulter_margin=Decimal(margin),
            defaulter_fund=defaulter.fund,
        )
        default = declarations.approve_declaration(declaration, by=self.approver)
        for description, amount in losses.items():
            defaults.add_cost(default, by=self.manager, description=description, amount=Decimal(amount))
        import_file(
            default, portfolio.content, by=self.manager, name="positions.csv", mapping=portfolio.mapping
        )
        owners = {
            each.label: add_account(
                default, by=self.manager, name=each.name, margin=Decimal(each.margin)
            ).code
            for each in accounts
        }
        assign_labels(
            default, dict.fromkeys(unassigned_labels(default), HOUSE_ACCOUNT) | owners, by=self.manager
        )
        self.undertake(default)
        return default

    def undertake(self, default: Default) -> None:
        for person in active_users().exclude(role__in=[Role.MANAGER, Role.AUDITOR]):
            has_insider_list = default.rulebook.insider_list
            undertakings.give_undertaking(
                default, by=person, confidentiality=True, inside_information=has_insider_list
            )

    def port(self, default: Default, account: participants.DemoAccount, code: str) -> None:
        offer = offer_account(
            default.accounts.get(name=account.name),
            by=self.manager,
            member=self.firms[code],
            deadline=clock.now() + timedelta(hours=2),
        )
        self.wait(25)
        accept_offer(offer, by=self.traders[code])

    def add_lot(self, auction: Auction, name: str, holding: Mapping[str, str], **specifications: Any) -> Lot:
        """A lot of the unassigned positions that match `holding`. Offsets leave 60% of their margins."""
        held = auction.default.positions.filter(lot=None, **holding)
        rows, rate = list(held), specifications.get("fx", 1)
        gross = money.total(row.margin for row in rows if row.margin)
        lot = lots.add_lot(
            auction,
            by=self.manager,
            name=name,
            group=rows[0].group,
            currency=rows[0].currency,
            margin=_round(money.pro_rata(gross, rate * 60, 100, 0), 100_000),
            mark=money.total(row.value for row in rows if row.value),
            **_DEFAULT_TERMS | specifications,
        )
        positions.move_positions(auction.default, held, by=self.manager, lot=lot)
        return lot

    def consult(self, auction: Auction, topic: CommitteeTopic, question: str, advice: str = "") -> None:
        asked = ask_committee(auction, by=self.manager, topic=topic, question=question)
        if advice:
            give_advice(asked, by=self.adviser, stance=Advice.Stance.AGREE, text=advice)

    def announce(self, auction: Auction, opens_at: datetime, closes_at: datetime) -> None:
        lots.set_times(auction, by=self.manager, opens_at=opens_at, closes_at=closes_at)
        for topic in unconsulted_topics(auction, announcement_topics(auction)):
            self.consult(
                auction,
                topic,
                f"Do you agree with {TOPIC_LABELS[topic]}, as drafted?",
                "They suit the market as it is.",
            )
        lifecycle.announce(auction, by=self.manager)

    def admit(self, auction: Auction, code: str) -> None:
        customer = customers.invite_customer(auction, by=self.manager, firm=self.firms[code])
        assert customer.member is not None
        customers.confirm_clearing(customer, by=self.traders[customer.member.code])
        customers.accept_agreement(customer, by=self.traders[code])
        if auction.rulebook.customer_deposit:
            customers.record_deposit(customer, by=self.manager, reference=f"Wire {code}-{auction.pk:04}")

    def bid(
        self,
        auction: Auction,
        *,
        absent: Collection[str] = (),
        scripted: Mapping[str, list[BidData]] | None = None,
    ) -> None:
        """Submit bids for all but the `absent` firms. `scripted` bids replace a firm's generated ones."""
        self.at(auction.window[0] + timedelta(minutes=4))
        on_offer = list(auction.lots.all())
        parties = list(auction.parties.filter(is_admitted=True).exclude(code__in=absent))
        self.rng.shuffle(parties)
        for party in parties:
            own = (scripted or {}).get(party.code, [])
            base_discount = self.rng.choice([10, 15, 20, 25, 30, 40, 50, 70, 110, 190])
            usual = [lot for lot in on_offer if all(bid["lot"] != lot.code for bid in own)]
            if bids := own + [bid for lot in usual for bid in self._generate_bids(party, lot, base_discount)]:
                submissions.submit(party, bids, by=self.traders[party.code])
            clock.move_to(clock.now() + timedelta(seconds=self.rng.randint(20, 75)))

    def _generate_bids(self, party: Party, lot: Lot, base_discount: int) -> list[BidData]:
        """A bid for the requirement, about `base_discount` percent of the margin below the mark.

        A firm with a small discount adds a second bid at a lower price.
        """
        if not (required := party.requirement(lot)):
            return []
        discount = base_discount + self.rng.randint(-8, 14)
        bids = [bid_at_discount(lot, int(required) + 1, discount)]
        if base_discount <= 25:
            bids.append(bid_at_discount(lot, self.rng.choice([2, 3, 5]), discount + self.rng.randint(15, 45)))
        return bids

    def close(self, auction: Auction) -> None:
        self.at(auction.window[1])
        auction.refresh_from_db()

    def release(self, auction: Auction) -> None:
        self.wait(5)
        proposal = propose(auction, by=self.manager)
        self.wait(3)
        release(proposal, by=self.approver)

    def settle(self, default: Default, description: str, amount: Decimal) -> None:
        """Charge a cost, or return a gain, by a statement."""
        defaults.add_cost(default, by=self.manager, description=description, amount=amount)
        release_statement(propose_statement(default, by=self.manager), by=self.approver)

    def call_for_payment(self, *, days: int) -> None:
        call_for_payment(
            "USD", by=self.manager, due_on=timezone.localdate(clock.now()) + timedelta(days=days)
        )

    def record_payments(self, payers: Collection[str]) -> None:
        """These pay all that they owe."""
        for debt in all_debts():
            if (payer := debt.key.payer) in payers:
                reference = f"Wire {payer.upper()}-{clock.now():%m%d}"
                record_payment(
                    "USD", by=self.manager, debt=str(debt.key), amount=debt.owed, reference=reference
                )


def bid_at_discount(lot: Lot, size: int, discount: int, **more: Unpack[BidOptions]) -> BidData:
    """A bid at `discount` percent of the lot's margin below its mark, at a round price."""
    assert lot.margin is not None
    assert lot.mark is not None
    price = _round(money.difference(lot.mark, money.pro_rata(lot.margin, discount, 100, 0)), 50_000)
    return {
        "lot": lot.code,
        "size": str(size),
        "cash": money.format_plain(money.pro_rata(price, size, 100, 0)),
        **more,
    }


def _round(amount: Decimal, step: int) -> Decimal:
    return Decimal(money.divide(int(amount), step) * step)


def _create_user(name: str, email: str, role: str, firm: Firm | None = None) -> User:
    """Demo users sign in with one click, so they need no invitation and have no password."""
    person = User(name=name, email=email, role=role, firm=firm)
    person.set_unusable_password()
    person.save()
    return person
