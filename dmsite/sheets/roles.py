"""Gives every column a role: the mapping's, or the one that its heading and values suggest."""

from collections.abc import Sequence

from dmsite.errors import FieldError, Refused, raise_if_errors
from dmsite.money import MINOR_PLACES
from dmsite.sheets.columns import NUMERIC_KINDS, Column, Kind, Layout
from dmsite.sheets.grid import Cell, NumberCell
from dmsite.sheets.headings import (
    CHOSEN,
    HINTED,
    SYNONYM,
    ColumnMatch,
    column_letter,
    match_for_role,
    missing_fields,
    stated_role,
)
from dmsite.sheets.mapping import IGNORE, TERM, ColumnRole, FileColumn, Mapping
from dmsite.sheets.table_state import TableState
from dmsite.sheets.thirty_seconds import is_in_32nds
from dmsite.sheets.values import is_blank, is_number, read_flag, read_text
from dmsite.sheets.words import quoted

_SAMPLES = 3
_SAMPLE_LENGTH = 80


def roles_of(layout: Layout, in_use: Sequence[str] = ()) -> list[ColumnRole]:
    roles = [
        ColumnRole(column.name, column.label or _label(column.name), column.constant)
        for column in layout.columns
    ]
    roles += [*layout.further_roles, ColumnRole(IGNORE, "Left out")]
    known = {role.name for role in roles}
    return [*roles, *(ColumnRole(name, _label(name)) for name in dict.fromkeys(in_use) if name not in known)]


def with_typed_answers(mapping: Mapping, layout: Layout) -> Mapping:
    """An answer to the question about a missing column is its value for the whole file."""
    names = [column.name for column in layout.columns if column.constant]
    typed = {name: text for name in names if (text := mapping.answers.get(f"missing:{name}"))}
    answers = {key: text for key, text in mapping.answers.items() if not key.startswith("missing:")}
    constants = {name: text for name, text in mapping.constants.items() if text.strip()}
    return Mapping(mapping.columns, typed | constants, answers)


def check_mapping(mapping: Mapping, layout: Layout) -> None:
    names = [role.name for role in roles_of(layout)]
    constants = [column.name for column in layout.columns if column.constant]
    errors = [
        FieldError(
            f"“{role}” is not a role in a file of {layout.noun}. Use one of: {', '.join(names)}.",
            f"Mapping, {heading}",
        )
        for heading, role in mapping.columns.items()
        if role not in names and not match_for_role(heading, role, layout)
    ]
    errors += [
        FieldError(
            f"Only these can have one value for the whole file: {', '.join(constants) or 'none'}.",
            f"Mapping, {name}",
        )
        for name, text in mapping.constants.items()
        if text and name not in constants
    ]
    raise_if_errors(errors)


def assign_roles(draft: TableState) -> None:
    header, layout, mapping = draft.header, draft.layout, draft.questions.mapping
    claims: dict[str, dict[int, ColumnMatch]] = {}
    for index, heading in header.headings.items():
        role = mapping.columns.get(heading)
        place = match_for_role(heading, role, layout) if role else _proposed(draft, index)
        if place:
            claims.setdefault(place.name, {})[index] = place
        elif role:
            draft.further[index] = role
    for name, rivals in claims.items():
        if not _is_redundant(rivals, claims, layout):
            index = _resolve_conflict(draft, name, rivals)
            header.places[index] = rivals[index]
    given = {name: text.strip() for name, text in mapping.constants.items() if text.strip()}
    draft.constants = {name: text for name, text in given.items() if not draft.has(name)}
    _propose_currency(draft)
    layout.propose(draft)
    _classify_the_rest(draft)
    _ask_about_hidden(draft)
    draft.constants = {name: text for name, text in draft.constants.items() if draft.index_of(name) is None}
    header.places = dict(sorted(header.places.items()))


def ask_for_missing(draft: TableState) -> bool:
    """Whether something that every row needs has neither a column nor a value."""
    found = {place.name for place in draft.header.places.values()} | draft.constants.keys()
    found |= {name for texts in draft.section_texts.values() for name in texts}
    missing = missing_fields(found, draft.layout)
    constants = {column.name for column in draft.layout.columns if column.constant}
    for name, message in missing.items():
        remedy = ", or give one value for the whole file" if name in constants else ""
        text = (
            f"{draft.header.row_name(draft.header.row.number)}: {message} Say which column holds it{remedy}."
        )
        draft.questions.ask(f"missing:{name}", text, [])
    return bool(missing)


def file_columns(draft: TableState) -> list[FileColumn]:
    def role(index: int) -> str:
        place = draft.header.places.get(index)
        return place.name if place else draft.contested.get(index) or draft.further[index]

    return [
        FileColumn(
            heading,
            column_letter(index),
            [str(cell)[:_SAMPLE_LENGTH] for cell in draft.values.get(index, [])[:_SAMPLES]],
            role(index),
            index not in draft.unrecognised,
        )
        for index, heading in sorted(draft.header.headings.items())
    ]


def choose_column(draft: TableState, name: str, indexes: Sequence[int]) -> int:
    """Ask which of several columns is the field."""
    headings, hidden = draft.header.headings, draft.header.sheet.hidden_columns
    indexes = sorted(indexes)
    *others, last = map(column_letter, indexes)
    text = (
        f"Columns {', '.join(others)} and {last} are {'all' if others[1:] else 'both'} {name}: "
        f"{quoted(headings[index] for index in indexes)}."
        + "".join(f" Column {column_letter(index)} is hidden." for index in indexes if index in hidden)
        + " Which should be read?"
    )
    visible_first = sorted(indexes, key=hidden.__contains__)
    options = [
        (headings[index], f"“{headings[index]}” (column {column_letter(index)})") for index in visible_first
    ]
    answer = draft.questions.ask(f"column:{name}", text, options)
    if draft.questions.is_open(f"column:{name}"):
        # Each is shown as the field, so that sending the roles back unchanged settles nothing.
        draft.contested |= dict.fromkeys(indexes, name)
    return next(index for index in indexes if headings[index] == answer)


def _label(name: str) -> str:
    return name.replace("_", " ").capitalize()


def _proposed(draft: TableState, index: int) -> ColumnMatch | None:
    values = draft.values.get(index, [])
    for place in draft.header.candidates.get(index, []):
        if draft.is_own_export and place.heading != place.name:
            continue
        if place.rank < HINTED:
            return place
        unsuited = [cell for cell in values if not _fits_column(cell, place.column)]
        if not unsuited or (not place.column.incidental and len(unsuited) * 2 <= len(values)):
            return place
        if len(unsuited) < len(values) and place.column.kind in NUMERIC_KINDS:
            draft.warnings.append(
                f"“{place.heading}” was not taken for the {place.name}, as it holds {quoted(unsuited[:3])}."
            )
    return None


def _fits_column(cell: Cell, column: Column) -> bool:
    if is_blank(cell, column):
        return True
    if column.kind in NUMERIC_KINDS:
        is_percent = cell.percent if isinstance(cell, NumberCell) else "%" in str(cell)
        if is_percent and column.kind is not Kind.PERCENT:
            return False
        return is_number(cell) or cell in ("-", "–", "—") or (column.kind is Kind.RATE and is_in_32nds(cell))
    try:
        read_flag(cell, column) if column.kind is Kind.FLAG else read_text(cell, column)
    except Refused:
        return False
    return True


def _is_redundant(
    rivals: dict[int, ColumnMatch], claims: dict[str, dict[int, ColumnMatch]], layout: Layout
) -> bool:
    best = min(rivals.values(), key=lambda place: place.rank)
    order = [column.name for column in layout.columns]
    is_unsure = best.rank >= HINTED or (best.column.gives and best.rank != CHOSEN)
    return bool(is_unsure) and any(
        (other.rank, order.index(name)) < (best.rank, order.index(best.column.name))
        for name in best.column.yields_to
        for other in claims.get(name, {}).values()
    )


def _resolve_conflict(draft: TableState, name: str, rivals: dict[int, ColumnMatch]) -> int:
    """The surest heading wins, unless another that differs from it could as well be meant."""
    hidden = draft.header.sheet.hidden_columns
    first, *others = sorted(rivals, key=lambda index: (rivals[index].rank, index in hidden))
    best = rivals[first]
    is_figure = best.column.kind in NUMERIC_KINDS

    def contends(index: int) -> bool:
        rank = rivals[index].rank
        if best.rank == CHOSEN:
            return rank == CHOSEN
        if not draft.values.get(index) or all(
            row.cells.get(index) == row.cells.get(first) for row in draft.rows
        ):
            return False
        if first in hidden:
            return True
        if rank == best.rank:
            # A second name for a contract is one of its terms.
            is_term = best.column.kind in (Kind.ID, Kind.TEXT) and draft.layout.further_roles
            return rank < SYNONYM or not (
                is_term or (rank >= HINTED and (best.column.incidental or not is_figure))
            )
        return is_figure and rank == SYNONYM

    contenders = [index for index in others if contends(index)]
    return choose_column(draft, name, [first, *contenders]) if contenders else first


def _propose_currency(draft: TableState) -> None:
    """A column of currency codes is the currency, whatever it is called, where rows must have one."""
    needed = [c.name for c in draft.layout.columns if c.required and c.kind is Kind.CURRENCY]
    if needed and not draft.has(needed[0]):
        found = [index for index in draft.free() if all(cell in MINOR_PLACES for cell in draft.values[index])]
        if found:
            draft.take(choose_column(draft, needed[0], found) if found[1:] else found[0], needed[0])


def _classify_the_rest(draft: TableState) -> None:
    layout = draft.layout
    unknown = layout.further_roles[0].name if layout.further_roles else IGNORE
    for index, heading in draft.header.headings.items():
        if index in draft.header.places:
            continue
        known = stated_role(heading, layout) or (
            unknown if draft.is_own_export else layout.classify(heading, draft.values.get(index, []))
        )
        role = draft.further.setdefault(index, known or unknown)
        if not known and role == unknown and index not in draft.contested:
            draft.unrecognised.add(index)


def _ask_about_hidden(draft: TableState) -> None:
    """Whoever sent the file could not see these columns, so they may not have meant them."""
    header = draft.header
    for index in sorted(header.sheet.hidden_columns & draft.values.keys()):
        heading, place = header.headings[index], header.places.get(index)
        if not place and draft.further[index] != TERM:
            continue
        key = f"column:{place.name}" if place else ""
        if index in draft.contested or draft.questions.mapping.answers.get(key) == heading:
            continue
        taken_for = place.name.replace("_", " ") if place else "a contract term"
        text = f"Column {column_letter(index)}, “{heading}”, is hidden, and would be read as {taken_for}. Should it be?"
        options = [("read", "Read it"), (IGNORE, "Leave it out")]
        if draft.questions.ask(f"hidden:{heading}", text, options) == IGNORE:
            header.places.pop(index, None)
            draft.further[index] = IGNORE
