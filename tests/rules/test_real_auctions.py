"""Twenty sealed-bid auctions of Swiss import quotas, from Samuel Häfner's RiskAversionInShareAuctions.

The data has no licence, so it is read from outside the project: DMS_OUTSIDE_DATA or ../shared/outside.
"""

import csv
import os
from decimal import Decimal
from pathlib import Path

import pytest

from tests.rules.cases import bid, case, lot
from waterfall.rules import replay

FOLDER = Path(os.environ.get("DMS_OUTSIDE_DATA") or Path(__file__).parents[3] / "shared" / "outside")
FILE = FOLDER / "swiss-quota-bids.csv"


@pytest.mark.outside
@pytest.mark.skipif(not FILE.exists(), reason="the Swiss quota auctions are not here (DMS_OUTSIDE_DATA)")
def test_real_auctions_give_their_recorded_cut_offs_and_awards():
    auctions = {}
    for row in csv.DictReader(FILE.read_text().splitlines()):
        auctions.setdefault(row["auction"], []).append(row)
    assert len(auctions) == 20
    for name, rows in auctions.items():
        # As percentages of the supply, sizes would be rounded. So 0.0001% is a kg, and the supply the fill.
        offer = lot(fill=str(Decimal(rows[0]["quotatot"]) / 10_000))
        bids = [bid(row["bidder"], Decimal(row["qb"]) / 10_000, row["pb"]) for row in rows]
        firms = {row["bidder"] for row in rows}
        sold = replay(case(*bids, rulebook="icsg", members=firms, lots=[offer]))["lots"]["1"]
        assert Decimal(sold["price"]) == min(Decimal(row["pb"]) for row in rows if Decimal(row["qr"])), name
        for index, row in enumerate(rows):
            awarded = Decimal(sold["allocations"].get(f"b{index}", 0)) * 10_000
            assert abs(awarded - Decimal(row["qr"])) <= 2, (name, row)
