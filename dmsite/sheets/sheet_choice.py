"""Which of a workbook's sheets hold the table, or which separator a text uses."""

import re

from dmsite.errors import Refused
from dmsite.sheets.columns import Layout
from dmsite.sheets.grid import Sheet
from dmsite.sheets.headings import Header, find_header
from dmsite.sheets.questions import Questions
from dmsite.sheets.words import normalize_text, quoted

_ALL = "*"  # No sheet can have this name.
_NOT_THE_DATA = re.compile(
    r"sheet\d*|.*(example|sample|template|instruction|guid|help|readme|note|old|previous|prior|backup|draft).*"
)


def choose_tables(
    sheets: list[Sheet], layout: Layout, questions: Questions
) -> tuple[list[Header], list[str]]:
    """The tables to read, and a warning for each other sheet that holds one."""
    found, refusals = [], []
    for sheet in sheets:
        try:
            found += [header] if (header := find_header(sheet, layout, questions.mapping)) else []
        except Refused as refusal:
            if sheet.name:
                raise
            refusals.append(refusal)  # A wrong separator can make sound quotes look broken.
    complete = [header for header in found if not header.missing]
    if not sheets[0].name and complete:
        return [max(complete, key=lambda header: header.likelihood)], []
    constants = {column.name for column in layout.columns if column.constant}
    usable = [
        header
        for header in found
        if not header.missing or (sheets[0].name and header.missing.keys() <= constants and header.has_rows)
    ]
    if not usable:
        return [_nearest(sheets, found, refusals, layout)], []
    chosen = _chosen(usable, layout, questions)
    for header in chosen:
        header.names_its_sheet = len(chosen) > 1
    unread = [other.sheet.name for other in usable if other.has_rows and all(other is not h for h in chosen)]
    return chosen, [f"The sheet “{name}” holds {layout.noun} too, and was not read." for name in unread]


def _nearest(sheets: list[Sheet], found: list[Header], refusals: list[Refused], layout: Layout) -> Header:
    """Headings that lack something are still shown, so that someone can say what they mean."""
    nearest = max(found, key=lambda header: (not header.sheet.hidden, header.likelihood), default=None)
    if nearest and nearest.candidates:
        return nearest
    if refusals:
        raise refusals[0]
    if nearest and nearest.has_rows and len(nearest.headings) > 1:
        return nearest
    needed = ", ".join(column.name for column in layout.columns if column.required)
    is_empty = not any(next(sheet.rows(), None) for sheet in sheets)
    cause = "There is nothing to read" if is_empty else "No row of headings was found"
    raise Refused(f"{cause}. A table of {layout.noun} starts with headings that include: {needed}.")


def _chosen(usable: list[Header], layout: Layout, questions: Questions) -> list[Header]:
    visible = [header for header in usable if not header.sheet.hidden] or usable
    named = [
        header for header in visible if re.fullmatch(layout.sheet_names, normalize_text(header.sheet.name))
    ]
    filled = [header for header in visible if header.has_rows]
    rivals = [header for header in filled if not _NOT_THE_DATA.fullmatch(normalize_text(header.sheet.name))]
    # An empty "Bids" beside a filled "Example" is not settled by either sign.
    if len(named) == 1 and (named[0].has_rows or not filled) and all(rival is named[0] for rival in rivals):
        return named
    if len(filled) <= 1 and not named:
        return (filled or visible)[:1]
    names = [header.sheet.name for header in visible]
    options = [(_ALL, "All of them"), *((name, f"Only “{name}”") for name in names)]
    text = f"Several sheets look like {layout.noun}: {quoted(names)}. Which should be read?"
    answer = questions.ask(f"sheets:{'/'.join(names)}", text, options)
    return [header for header in visible if answer in (_ALL, header.sheet.name)]
