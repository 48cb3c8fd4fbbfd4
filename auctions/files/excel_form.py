"""The Excel bid form that a firm downloads, fills in and uploads again."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, cast

from openpyxl import Workbook
from openpyxl.cell import Cell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.properties import PageSetupProperties
from openpyxl.worksheet.worksheet import Worksheet

from auctions.files.bids import COLUMNS, FIRST_GUIDANCE, as_form_row
from dmsite.conf import limits
from dmsite.money import MINOR_PLACES
from dmsite.sheets.writing import INK, CellValue, cell_values, filled_form, set_cell, style_heading

_EMPTY_ROWS = 25
_LOTS_ABOVE_BIDS = 8
"""More lots than this would push the bids off the screen, so they get a sheet of their own."""
_RULE = Side(style="thin", color="C9D1DB")
_BOX = Border(left=_RULE, right=_RULE, top=_RULE, bottom=_RULE)
_TO_FILL = PatternFill("solid", fgColor="FFFDF2")
_GUIDANCE = (
    FIRST_GUIDANCE,
    "Give the cash for that size, as a positive amount in the lot's currency, and choose Pay or Receive.",
    "Or give a price for the whole lot instead: positive if you pay, negative if you receive.",
    "Upload, review and submit. It replaces all your earlier bids, so keep any that you still want.",
)


@dataclass(frozen=True)
class _FormColumn:
    name: str
    heading: str
    width: int
    number_format: str = "@"


def bid_form(
    *,
    title: str,
    firm: str,
    lots: Sequence[Mapping[str, Any]],
    bids: Sequence[Mapping[str, Any]],
    accounts: Sequence[str],
    all_or_nothing: bool,
) -> bytes:
    workbook = Workbook()
    sheet = workbook.worksheets[0]
    sheet.title = "Bids"
    _write_title(sheet, title, firm)
    top = len(_GUIDANCE) + 5
    if len(lots) <= _LOTS_ABOVE_BIDS:
        _write_lots(workbook, sheet, top, lots)
        top += len(lots) + 2
    else:
        _put(sheet, top, 1, "Your lots and your minimum bid requirements are on the sheet Lots.")
        _write_lots(workbook, workbook.create_sheet("Lots"), 1, lots)
        top += 2
    fields = _fields(lots, all_or_nothing or any(bid.get("all_or_nothing") for bid in bids))
    values = _lay_out_bids(sheet, top, fields, bids)
    _add_lists(sheet, top, fields, accounts, has_lots=bool(lots))
    for page in workbook.worksheets:
        _lay_out(page, fields)
    return filled_form(workbook, values)


def _put(sheet: Worksheet, row: int, column: int, value: CellValue) -> Cell:
    return set_cell(cast(Cell, sheet.cell(row, column)), value)


def _fields(lots: Sequence[Mapping[str, Any]], all_or_nothing: bool) -> list[_FormColumn]:
    places = max((MINOR_PLACES.get(lot.get("currency") or "", 2) for lot in lots), default=2)
    money = f"#,##0.{'0' * places}####" if places else "#,##0"
    fields = [
        _FormColumn("lot", "Lot", 12),
        _FormColumn("size", "Size (% of lot)", 16, "General"),
        _FormColumn("cash", "Cash amount (always positive)", 22, money),
        _FormColumn("direction", "Pay or Receive", 16),
        _FormColumn("price", "Price (instead of cash)", 24, money),
        _FormColumn("all_or_nothing", "All or nothing", 15),
        _FormColumn("account", "Account", 15),
        _FormColumn("customer", "Customer", 28),
        _FormColumn("margin_account", "Margin account", 16),
        _FormColumn("desk", "Desk", 14),
        _FormColumn("contact", "Contact", 22),
    ]
    return [field for field in fields if all_or_nothing or field.name != "all_or_nothing"]


def _write_title(sheet: Worksheet, title: str, firm: str) -> None:
    _put(sheet, 1, 1, title).font = Font(name="Calibri", size=16, bold=True, color=INK)
    _put(sheet, 2, 1, f"Bid form for {firm}").font = Font(name="Calibri", size=12, bold=True)
    for row, line in enumerate(_GUIDANCE, start=4):
        _put(sheet, row, 1, line).font = Font(name="Calibri", size=10, color="4A5563")


def _write_lots(workbook: Workbook, sheet: Worksheet, top: int, lots: Sequence[Mapping[str, Any]]) -> None:
    headings = {1: "Your lots", 2: "Name", 4: "Bid in", 5: "You must bid for at least (%)"}
    headings |= {6: "Smallest bid (%)", 7: "Most bids"}
    for column in range(1, 8):
        style_heading(_put(sheet, top, column, headings.get(column)), right=column > 4)
    sheet.row_dimensions[top].height = 32
    for row, lot in enumerate(lots, start=top + 1):
        figures = (lot.get(name) for name in ("requirement", "min_size", "max_bids"))
        values: list[CellValue] = [str(lot["id"]), lot.get("name") or None, None, lot.get("currency")]
        values += [None if figure in (None, "") else Decimal(str(figure)) for figure in figures]
        for column, value in enumerate(values, start=1):
            _put(sheet, row, column, value).border = Border(bottom=_RULE)
    if lots:
        ids = f"{sheet.title}!$A${top + 1}:$A${top + len(lots)}"
        workbook.defined_names["lot_ids"] = DefinedName("lot_ids", attr_text=ids)


def _lay_out_bids(
    sheet: Worksheet, top: int, fields: list[_FormColumn], bids: Sequence[Mapping[str, Any]]
) -> dict[str, CellValue]:
    """Gives each cell's value and leaves the cell empty, since openpyxl would write it to a temporary file."""
    placed = {}
    columns = {column.name: column for column in COLUMNS}
    shown = [columns[field.name] for field in fields]
    lines = [cell_values(as_form_row(bid), shown) for bid in bids]
    sheet.row_dimensions[top].height = 32
    for column, field in enumerate(fields, start=1):
        is_number = field.number_format != "@"
        style_heading(_put(sheet, top, column, field.heading), right=is_number).border = _BOX
        alignment = Alignment(horizontal="right" if is_number else "left")
        values = [line[column - 1] for line in lines] + [None] * _EMPTY_ROWS
        for row, value in enumerate(values, start=top + 1):
            cell = _put(sheet, row, column, None)
            placed[cell.coordinate] = value
            cell.number_format, cell.alignment = field.number_format, alignment
            cell.border, cell.fill = _BOX, _TO_FILL
    return placed


def _add_lists(
    sheet: Worksheet, top: int, fields: list[_FormColumn], accounts: Sequence[str], *, has_lots: bool
) -> None:
    rules = {
        "size": DataValidation(
            "decimal", "0", "100", operator="between", error="Give a size above 0 and at most 100."
        ),
        "cash": DataValidation(
            "decimal", "0", operator="greaterThanOrEqual", error="Cash is always a positive number."
        ),
        "direction": DataValidation("list", '"Pay,Receive"', error="Choose Pay or Receive."),
        "all_or_nothing": DataValidation("list", '"yes,no"', error="Choose yes or no."),
    }
    if has_lots:
        rules["lot"] = DataValidation("list", "lot_ids", error="Choose one of your lots.")
    if accounts:
        rules["account"] = DataValidation("list", f'"{",".join(accounts)}"', error="Choose from the list.")
    for column, field in enumerate(fields, start=1):
        if rule := rules.get(field.name):
            letter = get_column_letter(column)
            rule.allow_blank = rule.showErrorMessage = True
            rule.add(f"{letter}{top + 1}:{letter}{top + limits.BIDS_IN_SUBMISSION}")
            sheet.add_data_validation(rule)


def _lay_out(sheet: Worksheet, fields: list[_FormColumn]) -> None:
    for column, field in enumerate(fields, start=1):
        sheet.column_dimensions[get_column_letter(column)].width = field.width
    sheet.sheet_view.showGridLines = False
    sheet.page_setup.orientation = "landscape"
    sheet.page_setup.fitToHeight = 0
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
