"""Importing, building lots from and allocating 250,000 positions with six terms each, against 25,000, on SQLite."""

import os
import time

import django
from django.core.management import call_command

from tests.benchmarks import report

FEW, MANY = 25_000, 250_000


def seconds_for(size):
    """Lot 1 sells whole to three winners. Of each other lot 70% sells, and the rest comes back."""
    from auctions.bidding.actions.decisions import decide
    from auctions.case import DecisionChoice as Choice
    from auctions.portfolio.queries.positions import unassigned_positions as unassigned
    from members.models import Firm
    from tests.auctions.factories import bid
    from tests.auctions.portfolio_factories import PortfolioHouse as Books
    from tests.auctions.portfolio_factories import generate_positions_csv as made_up_book
    from waterfall.models import Award

    Firm.objects.update(is_active=False)
    firms = [f"{letter}{size}" for letter in "ABC"]
    house, book = Books(book="", members=firms), made_up_book(size, with_terms=True).encode()
    started = time.process_time()
    house.take(book)
    codes = [lot.code for lot in house.build()]
    house.confirm().open()
    for rank, firm in enumerate(firms, start=1):
        house.submit(firm, *(bid(code, 40, -rank * 10**6) for code in codes))
    house.close()
    for code in codes[1:]:
        decide(house.auction, Choice("fill", code, "70"), by=house.manager, reason="The rest costs too much.")
    house.release()
    taken = time.process_time() - started

    won = sum(
        abs(part) for award in Award.objects.filter(lot__auction=house.auction) for part in award.quantities
    )
    left = sum(map(abs, unassigned(house.default).values_list("quantity", flat=True)))
    assert won + left == sum(abs(int(line.split(b",")[2])) for line in book.splitlines()[1:])
    assert len(house.default.positions.last().terms) == 6
    return taken


def main():
    # Django must be set up before the imports above.
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    call_command("migrate", verbosity=0)
    from dmsite.db import clock

    with clock.movable():
        seconds_for(100)
        few, many = seconds_for(FEW), seconds_for(MANY)
    report.ratio("import, build and allocate 250,000 positions", many, few, at_most=12)
    report.memory("positions, peak of the whole process", report.peak_megabytes(), under=1000)
