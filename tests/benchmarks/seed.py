"""Runs inside a benchmark's own installation: a house of real firms, with an auction that is open."""

import time
from datetime import timedelta
from decimal import Decimal
from itertools import cycle

from django.conf import settings
from django.test import Client

from auctions.models import Default
from auctions.portfolio.actions.bulk_writes import assign_to_lots
from auctions.portfolio.actions.imports import import_file
from dmsite.conf import startup
from dmsite.db import clock
from dmsite.runtime import scheduler
from members.auth.tokens import make_token
from members.models import Role, User
from tests.auctions.factories import NO_COMMITTEE, House
from tests.benchmarks import baseline_urls
from tests.benchmarks.cases import bids_by_firm, generate_case
from tests.members.factories import sign_in
from waterfall.desk.actions import propose
from waterfall.models import Proposal
from waterfall.results.actions.release import release


def seed_auction(firms, lots, *, with_bids, with_proposal):
    """`with_proposal` adds an earlier auction of the same default, whose result awaits its release."""
    startup.prepare_database()
    case = generate_case("icc-2023", firms, lots)
    house = _house(case)
    with clock.movable():
        if with_proposal:
            clock.move_to(clock.now() - timedelta(days=3))
            house.announce().open()
            for code, bids in bids_by_firm(case).items():
                house.submit(code, *bids)
            house.close()
            house.draft(lots)
    _announce_yesterday(house)
    if with_proposal:
        propose(house.default.auctions.first(), by=house.manager, not_practicable=NO_COMMITTEE)
    if with_bids:
        for code, bids in bids_by_firm(case).items():
            house.submit(code, *bids)
    baseline_urls.make_table()
    return _access(house)


def seed_at_limits(firms, lots, positions, bids):
    """An open auction with its bids in. Each firm bids on every lot, so that none is a non-bidder."""
    startup.prepare_database()
    case = generate_case("icc-2023", firms, lots, -(-bids // (firms * lots)))
    house = _house(case)
    added = range(positions - house.default.positions.count())
    rows = "".join(f"C-{number},{(number % 9973 + 1) * (-1) ** number},USD\n" for number in added)
    import_file(
        house.default, f"contract,quantity,currency\n{rows}", by=house.manager, name="all.csv", further=True
    )
    unassigned = list(house.default.positions.filter(lot=None).values_list("pk", flat=True))
    assign_to_lots(zip(unassigned, cycle(house.auction.lots.values_list("pk", flat=True))))
    _announce_yesterday(house)
    sent = {}
    # The lowest rungs go, until the bids are at the limit.
    for bid in sorted(case["bids"], key=lambda bid: bid["id"].rpartition("-")[2])[:bids]:
        sent.setdefault(bid["bidder"], []).append({name: bid[name] for name in ("lot", "size", "price")})
    for code, own in sent.items():
        house.submit(code, *own)
    return _access(house)


def _house(case):
    codes = [member["id"] for member in case["members"]]
    house = House(members=codes, lot_count=len(case["lots"]), other_losses=case["other_losses"])
    for member in case["members"]:
        figures = {name: Decimal(member[name]) for name in ("fund", "assessment")}
        house.register(member["id"], margins=member["margin"], **figures)
    for lot in case["lots"]:
        house.specify(lot["id"], margin=Decimal(lot["margin"]))
    return house


def _announce_yesterday(house):
    """So that bidding has an hour to run."""
    with clock.movable():
        clock.move_to(clock.now() - timedelta(hours=25))
        house.announce()
    scheduler.run_due_jobs()


def _access(house):
    people = house.traders | {"manager": house.manager, "approver": house.approver}
    return {
        "auction": house.auction.pk,
        "tokens": {
            code: make_token(by=trader, name="Benchmark", lasts=timedelta(days=1))
            for code, trader in house.traders.items()
        },
        "sessions": {
            name: sign_in(Client(), person).cookies[settings.SESSION_COOKIE_NAME].value
            for name, person in people.items()
        },
    }


def approver_session():
    approver = User.objects.filter(role=Role.MANAGER).exclude(pk=Proposal.objects.get().asked_by_id).first()
    return sign_in(Client(), approver).cookies[settings.SESSION_COOKIE_NAME].value


def release_proposal():
    proposal, began = Proposal.objects.get(), time.time()
    release(proposal, by=User.objects.filter(role=Role.MANAGER).exclude(pk=proposal.asked_by_id).first())
    return began, time.time()


def import_positions(count):
    rows = "contract,quantity,currency\n" + "".join(f"NEW-{number},10,USD\n" for number in range(count))
    manager, began = User.objects.filter(role=Role.MANAGER).first(), time.time()
    import_file(Default.objects.get(), rows, by=manager, name="more.csv", further=True)
    return began, time.time()
