"""Assigns a file's positions to a case's lots, by the file's `lot` column."""

from collections import Counter

from auctions.files.positions import position_rows
from auctions.models import Auction, Position
from auctions.portfolio.queries.imports import file_digest, plan_position_import
from auctions.rules.case_format import CaseData
from auctions.rules.field_reader import printable
from auctions.rules.matching import PositionEntry
from dmsite.db.staging import staging_table
from dmsite.errors import FieldError, raise_if_errors, require
from dmsite.records import audit
from dmsite.sheets.reading import Reading
from members.models import User

_FILE_FIELDS = PositionEntry._fields[: PositionEntry._fields.index("pk")]
_UNKNOWN_LOTS_NAMED = 20


def check_positions(case: CaseData, reading: Reading) -> None:
    """Every row must name one of the case's lots, so that none is silently dropped."""
    raise_if_errors(reading.errors)
    require(any(int(row["quantity"]) for row in position_rows(reading)), "The file has no position.")
    codes = {lot["id"] for lot in case["lots"]}
    lots = [row.get("lot", "") for row in position_rows(reading)]
    unknown = Counter(lot for lot in lots if lot not in codes)
    raise_if_errors(
        FieldError(
            (f'The case has no lot "{printable(lot)}".' if lot else "Give the id of one of the case's lots.")
            + (f" {count:,} rows are like this." if count > 1 else ""),
            f"Row {reading.row_numbers[lots.index(lot)]}, lot",
        )
        for lot, count in unknown.most_common(_UNKNOWN_LOTS_NAMED)
    )


def add_positions(auction: Auction, reading: Reading, *, by: User) -> None:
    default, lots = auction.default, dict(auction.lots.values_list("code", "pk"))
    plan, errors = plan_position_import(default, reading, further=True)
    raise_if_errors(errors)
    lot_ids = [lots[row["lot"]] for row in position_rows(reading) if int(row["quantity"])]
    rows = (
        (number, default.pk, lot, *line[: len(_FILE_FIELDS)])
        for number, (lot, line) in enumerate(zip(lot_ids, plan.added, strict=True))
    )
    with staging_table(Position, "added", ["default_id", "lot_id", *_FILE_FIELDS], rows) as new_rows:
        new_rows.insert()
    audit.record(
        "positions.imported",
        default,
        by=by,
        source="dms drill",
        digest=file_digest(reading),
        added=len(lot_ids),
        changed=0,
    )
