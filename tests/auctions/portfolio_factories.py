"""Files of positions, and a house that starts with none."""

import random
from collections import Counter
from decimal import Decimal

from django.test import Client
from django.urls import reverse

from auctions.portfolio.actions import lot_builder
from auctions.portfolio.actions.accounts import assign_labels
from auctions.portfolio.actions.imports import import_file
from auctions.portfolio.queries.accounts import unassigned_labels
from auctions.portfolio.queries.lot_contents import DraftContents
from auctions.portfolio.queries.positions import unsold_positions
from tests.auctions.factories import House
from tests.members.factories import sign_in

HEADINGS = "contract,quantity,currency,group,offset_set,margin,mark,hedge,Desk\n"
POSITIONS_CSV = HEADINGS + (
    "CRUDE-MAR,1000,USD,energy,crude,4000000,70,no,London\n"
    "CRUDE-JUN,-801,USD,energy,crude,3000000.01,69.5,no,London\n"
    "CRUDE-OPT,-50,USD,options,crude,100000,2,yes,House\n"
    "GAS-MAR,300,USD,energy,,900000,3.25,no,Houston\n"
    "SOFR-SEP,-4000,USD,rates,,2000000,97,no,London\n"
    "BUND-DEC,200,EUR,rates,,1000000,130,no,Frankfurt\n"
)
_MARKETS = [
    ("BRN", "Brent crude", "energy", "USD"),
    ("TTF", "Dutch gas", "energy", "EUR"),
    ("SR3", "Three-month SOFR", "rates", "USD"),
    ("ER3", "Three-month Euribor", "rates", "EUR"),
    ("FTS", "FTSE 100 index", "equities", "GBP"),
    ("COC", "Cocoa", "softs", "USD"),
]


def generate_positions_csv(size, seed=1, *, with_terms=False):
    """Offset sets of ten, the last of each a hedge."""
    draw, lines = random.Random(seed), ["description," + HEADINGS]
    for at in range(size):
        code, name, group, currency = _MARKETS[at // 10 % len(_MARKETS)]
        quantity = draw.randint(1, 5000) * draw.choice((1, -1))
        margin, mark = Decimal(abs(quantity) * draw.randint(50_000, 300_000)) / 100, draw.randint(100, 9999)
        lines.append(
            f"{name},{code}-{2701 + at},{quantity},{currency},{group},{code} spread {at // 10 + 1},{margin},"
            f"{Decimal(mark) / 100},{'yes' if at % 10 == 9 else 'no'},{draw.choice(('London', 'Chicago'))}\n"
        )
    if with_terms:
        terms = ["Expiry,Strike,Put/Call,ISIN,Exchange,Exercise Style"] + [
            f"{2027 + at % 9}-{at % 12 + 1:02},{at % 400 * 5 + 50},{'CP'[at % 2]},XS{at:010},IFEU,American"
            for at in range(size)
        ]
        lines = [f"{line[:-1]},{more}\n" for line, more in zip(lines, terms, strict=True)]
    return "".join(lines)


class PortfolioHouse(House):
    """A draft auction with no lots, and these positions."""

    def __init__(self, book=POSITIONS_CSV, **options):
        super().__init__(lot_count=0, **options)
        if book:
            self.take(book)

    def take(self, book, **options):
        return import_file(self.default, book, by=self.manager, name="book.csv", **options)

    def pool(self):
        """Assign every label to the house account."""
        assign_labels(self.default, dict.fromkeys(unassigned_labels(self.default), "house"), by=self.manager)
        return self

    def build(self, *columns, **options):
        return lot_builder.build_lots(self.auction, by=self.manager, columns=columns or ["group"], **options)

    def confirm(self):
        rates = {"EUR": Decimal("1.1"), "GBP": Decimal("1.3")}
        suggested = {
            one.lot.pk: lot_builder.Valuation(*one.suggestions(rates), one.digest)
            for one in DraftContents(self.auction).lots
        }
        lot_builder.confirm_values(self.auction, suggested, by=self.manager, rates=rates)
        return self

    def rows(self, *contracts):
        return self.default.positions.filter(contract__in=contracts)

    def parts(self, contract):
        return list(
            unsold_positions(self.default).filter(contract=contract).values_list("quantity", "margin")
        )

    def contents(self):
        lots = self.auction.lots.all()
        return {lot.name: sorted(lot.positions.values_list("contract", flat=True)) for lot in lots}

    def everything(self):
        return list(self.default.positions.values())

    def sums(self):
        sums = Counter()
        for position in unsold_positions(self.default):
            sums[position.contract, "quantity"] += position.quantity
            sums[position.contract, "margin"] += position.margin
        return sums

    def console(self):
        return sign_in(Client(), self.manager)

    def url(self, name, *more, query=""):
        return f"{reverse(name, args=[self.default.pk, *more])}?{query}"

    def auction_url(self, name, *more, query=""):
        return f"{reverse(name, args=[self.auction.pk, *more])}?{query}"


def selection_query(positions):
    return "&".join(f"tick={position.pk}" for position in positions)


def submit_form(console, address, **typed):
    """Open a form, and send it with what it starts with and what is typed."""
    form = console.get(address).context["form"]
    shown = {field.name: field.value() for field in form if field.value() not in (None, False)}
    return console.post(address, shown | typed)
