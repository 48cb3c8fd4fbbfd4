"""Writing many positions at once, through temporary tables."""

from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager

from auctions.models import Position
from auctions.rules.splitting import PositionSplit, SplitPart
from dmsite.db.staging import StagingTable, column_list, execute, staging_table

_PART_FIELDS = ("lot_id", "quantity", "margin", "value")
INHERITED_FIELDS = (
    "default_id",
    "contract",
    "description",
    "currency",
    "group",
    "offset_set",
    "mark",
    "hedge",
    "extras",
    "terms",
    "account",
    "side",
    "notional",
    "value_currency",
    "margin_currency",
)


def assign_to_lots(lots: Iterable[tuple[int, int | None]]) -> None:
    """Put each position into its lot."""
    with staging_table(Position, "places", ["lot_id"], lots) as rows:
        rows.update()


def write_splits(cuts: Sequence[PositionSplit]) -> None:
    """The first part keeps the position's row."""
    add_parts((cut.holding.pk, *part) for cut in cuts for part in cut.parts[1:])
    with staging_table(
        Position, "kept", _PART_FIELDS, ((cut.holding.pk, *cut.parts[0]) for cut in cuts)
    ) as rows:
        rows.update()


def add_parts(parts: Iterable[tuple[int, *SplitPart]]) -> None:
    """For each position, lot, quantity, margin and value, a new row that is otherwise like the position."""
    with staging_table(Position, "parts", _PART_FIELDS, parts) as rows:
        _insert_parts(
            rows, lot="part.lot_id", unsold_from="whole.unsold_from_id", order="part.id, part.lot_id"
        )


def staged_unsold(parts: Iterable[tuple[int, *SplitPart]] = ()) -> AbstractContextManager[StagingTable]:
    """Rows as for `add_parts`, but each names the lot that did not sell it."""
    return staging_table(Position, "unsold", _PART_FIELDS, parts)


def insert_unsold(rows: StagingTable) -> None:
    _insert_parts(rows, lot="NULL", unsold_from="part.lot_id", order="part.lot_id, part.id")


def _insert_parts(rows: StagingTable, *, lot: str, unsold_from: str, order: str) -> None:
    execute(
        f"INSERT INTO {rows.target} ({column_list([*_PART_FIELDS, *INHERITED_FIELDS])}, origin, unsold_from_id) "
        f"SELECT {lot}, {column_list(_PART_FIELDS[1:], 'part.')}, {column_list(INHERITED_FIELDS, 'whole.')}, "
        f"COALESCE(whole.origin, whole.id), {unsold_from} "
        f"FROM {rows.table} AS part JOIN {rows.target} AS whole ON whole.id = part.id ORDER BY {order}"
    )
