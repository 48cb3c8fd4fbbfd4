"""Runs inside a benchmark's own installation: a house of real firms, with an auction that is open."""

from datetime import timedelta
from decimal import Decimal

from django.conf import settings
from django.test import Client

from dmsite.db import clock
from dmsite.runtime import scheduler
from members.auth.tokens import make_token
from tests.auctions.factories import House
from tests.benchmarks import baseline_urls
from tests.benchmarks.cases import bids_by_firm, generate_case
from tests.members.factories import sign_in


def seed_auction(firms, lots, *, with_bids):
    case = generate_case("icc-2023", firms, lots)
    codes = [member["id"] for member in case["members"]]
    house = House(members=codes, lot_count=lots, other_losses=case["other_losses"])
    for member in case["members"]:
        figures = {name: Decimal(member[name]) for name in ("fund", "assessment")}
        house.register(member["id"], margins=member["margin"], **figures)
    for lot in case["lots"]:
        house.specify(lot["id"], margin=Decimal(lot["margin"]))
    with clock.movable():
        # Announced yesterday, so that bidding has an hour to run.
        clock.move_to(clock.now() - timedelta(hours=25))
        house.announce()
    scheduler.run_due_jobs()
    if with_bids:
        for code, bids in bids_by_firm(case).items():
            house.submit(code, *bids)
    baseline_urls.make_table()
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
