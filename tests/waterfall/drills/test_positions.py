import json
from collections import Counter
from datetime import timedelta
from io import StringIO

import pytest
from django.core.management import call_command

from auctions.attachments.actions import attach_file
from auctions.models import Auction, Default
from auctions.portfolio.actions.positions import add_position
from dmsite.db import clock
from dmsite.errors import Refused
from dmsite.runtime import scheduler
from tests.api.client import ApiClient
from tests.auctions.factories import House
from tests.waterfall.drills.factories import small_case
from waterfall.drills.from_past import start_from_past
from waterfall.drills.participants import DrillOptions
from waterfall.verification.verify import verify

pytestmark = pytest.mark.django_db

BOOK = """lot,Account,Symbol,Expiry,Strike,Side,Quantity,Ccy
1,CLIENT-1,GAS,2027-09,640,Buy,101,USD
1,CLIENT-2,GAS,2027-09,640,Buy,20,USD
1,CLIENT-1,GAS,2027-09,704,Sell,50,USD
"""


@pytest.fixture
def start(tmp_path):
    """Runs the command. Gives what it printed, and its lines on standard error."""

    def run(book=BOOK, mapping=None, case=None):
        files = {"case": json.dumps(case or small_case()), "positions": book, "mapping": mapping}
        arguments, errors = [], StringIO()
        for name, content in files.items():
            if content is not None:
                (tmp_path / name).write_text(content)
                arguments += [*([] if name == "case" else [f"--{name}"]), str(tmp_path / name)]
        options = ["--closes-in", "60", "--auto-release"]
        printed = call_command("drill", *arguments, *options, stdout=StringIO(), stderr=errors)
        return json.loads(printed), errors.getvalue()

    return run


def test_a_drill_with_positions_ends_in_trades_that_add_up_series_by_series(start):
    printed, _ = start()
    auction = Auction.objects.get()
    house, firm = (ApiClient(printed["tokens"][who], auction) for who in ("house", "A"))
    offered = firm.get()
    assert [(each["quantity"], each["terms"]) for each in offered.json()["lots"][0]["positions"]][-1] == (
        "-50",
        {"Expiry": "2027-09", "Strike": "704"},
    )
    clock.move_to(auction.closes_at)
    scheduler.run_due_jobs()
    sold = Counter()
    for row in json.loads(house.get("/trades").getvalue()):
        sold[row["run"], row["contract"], row["terms"]["Strike"], row["side"].title()] += int(row["quantity"])
    assert sold == {("DRILL", "GAS", "640", "Buy"): 121, ("DRILL", "GAS", "704", "Sell"): -50}
    own = firm.get("/trades").getvalue()
    assert {row["member_id"] for row in json.loads(own)} == {"A"}
    assert b"CLIENT" not in own + offered.content
    assert verify().results == 1


def test_each_row_goes_to_its_own_lot_and_a_lot_without_any_is_named(start):
    case = small_case()
    case["lots"] += [case["lots"][0] | {"id": code} for code in ("two", "3")]
    _, errors = start("contract,quantity,currency,lot\nX,5,USD,two\nFLAT,0,USD,two\nY,-7,USD,1\n", case=case)
    lots = Auction.objects.get().lots.all()
    held = {lot.code: list(lot.positions.values_list("contract", "quantity")) for lot in lots}
    assert held == {"1": [("Y", -7)], "two": [("X", 5)], "3": []}
    assert "no position for lot 3" in errors


def test_a_mapping_says_what_the_columns_are(start):
    mapping = {
        "columns": {"Paquet": "lot", "Produit": "contract", "Nombre": "quantity", "Nappe": "term"},
        "constants": {"currency": "EUR"},
    }
    start("Paquet,Produit,Nombre,Nappe\n1,BLE,-4,Nord\n", json.dumps(mapping))
    held = Default.objects.get().positions.values_list("contract", "quantity", "currency", "terms")
    assert list(held) == [("BLE", -4, "EUR", {"Nappe": "Nord"})]


@pytest.mark.parametrize(
    ("book", "mapping", "said"),
    [
        (BOOK.replace("\n1,", "\n9,"), None, 'Row 2, lot: The case has no lot "9". 3 rows are like this.'),
        (BOOK + ",CLIENT-1,OIL,2027-09,70,Buy,1,USD\n", None, "(?i)row 5.*lot"),
        ("contract,quantity,currency\nX,5,USD\n", None, "lot"),
        ("contract,quantity,currency,lot\nX,0,USD,1\n", None, "no position"),
        (BOOK.replace("Buy,101", "Buy,-101"), None, "--mapping"),
        (BOOK, "{", "The mapping is not JSON"),
        (None, "{}", "A mapping needs --positions"),
    ],
)
def test_bad_positions_are_refused_and_leave_nothing(start, book, mapping, said):
    with pytest.raises(Refused, match=said):
        start(book, mapping)
    assert not Default.objects.exists()


def test_a_drill_of_a_past_auction_has_its_terms_sides_and_attachments():
    house = House()
    swap = {"terms": {"Maturity": "2031-06-20", "Coupon": "100"}, "side": "Sold protection", "notional": True}
    add_position(
        house.default, by=house.manager, lot=house.lot(), contract="Yew", quantity=-9, currency="USD", **swap
    )
    attach_file(house.lot(), by=house.manager, name="swaps.xml", content=b"<FpML/>")
    house.open().usual_bids().close().release()
    lot = start_from_past(
        DrillOptions(lasts=timedelta(minutes=5)), by=house.manager, past=house.auction
    ).lots.get()
    assert lot.positions.values(*swap).get(contract="Yew") == swap
    assert [(file.name, file.decrypt_content()) for file in lot.attachments.all()] == [
        ("swaps.xml", b"<FpML/>")
    ]
