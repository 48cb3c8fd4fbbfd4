"""A file's positions, given to a case's lots by its column `lot`."""

from collections import Counter

from auctions.models import Auction
from auctions.portfolio.actions.bulk_writes import staged
from auctions.portfolio.queries.imports import digest_of, plan_of
from auctions.rules.case_format import CaseData
from auctions.rules.field_reader import shown
from auctions.rules.matching import Entry
from dmsite.errors import Fault, refuse_any, require
from dmsite.records import audit
from dmsite.sheets.reading import Reading
from members.models import User

_STATED = Entry._fields[: Entry._fields.index("pk")]
_UNKNOWN_LOTS_NAMED = 20


def check(case: CaseData, reading: Reading) -> None:
    """Every row must have a lot of the case's, so that none is dropped unseen."""
    refuse_any(reading.faults)
    require(any(int(row["quantity"]) for row in reading.rows), "The file has no position.")
    codes = {lot["id"] for lot in case["lots"]}
    lots = [row.get("lot", "") for row in reading.rows]
    unknown = Counter(lot for lot in lots if lot not in codes)
    refuse_any(
        Fault(
            (f'The case has no lot "{shown(lot)}".' if lot else "Give the id of one of the case's lots.")
            + (f" {count:,} rows are like this." if count > 1 else ""),
            f"Row {reading.row_numbers[lots.index(lot)]}, lot",
        )
        for lot, count in unknown.most_common(_UNKNOWN_LOTS_NAMED)
    )


def add(auction: Auction, reading: Reading, *, by: User) -> None:
    default, lots = auction.default, dict(auction.lots.values_list("code", "pk"))
    plan, faults = plan_of(default, reading, further=True)
    refuse_any(faults)
    places = [lots[row["lot"]] for row in reading.rows if int(row["quantity"])]
    rows = (
        (number, default.pk, lot, *line[: len(_STATED)])
        for number, (lot, line) in enumerate(zip(places, plan.added, strict=True))
    )
    with staged("added", ["default_id", "lot_id", *_STATED], rows) as new_rows:
        new_rows.insert()
    audit.record(
        "positions.imported",
        default,
        by=by,
        source="dms drill",
        digest=digest_of(reading),
        added=len(places),
        changed=0,
    )
