"""Whether the value stored with a formula can be believed.

A program that cannot calculate stores a zero, or leaves the old result beside new inputs. Plain arithmetic
is worked out again to catch that. The outcome only ever refuses a cell: it never becomes its value.
"""

import ast
import operator
import re
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache, reduce

from openpyxl.utils.cell import column_index_from_string

from dmsite.sheets.grid import InvalidCell

Lookup = Callable[[int, int], Decimal]
"""The number at a row and column. Raises LookupError if it is not known."""
Arithmetic = Callable[[Lookup, int, int], Decimal]

_HOW = "Open the workbook in Excel, press F9 and save it again, or type the value."
_UNCALCULATED = InvalidCell("", f"The cell holds a formula with no stored value. {_HOW}")
_REFERENCE = re.compile(r"(?<![\w.])(\$?)([A-Z]{1,3})(\$?)(\d{1,7})(?![\w(])")
_ARITHMETIC = re.compile(r"(?:[-+*/():,. \d]|SUM(?=\()|(?<![\w.])\$?[A-Z]{1,3}\$?\d){1,300}")
_OPERATORS = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv}
_ROWS_KEPT = 2_500
_MAX_SUM_CELLS = 200
_HALF_CENT = Decimal("0.005")


@dataclass(frozen=True, slots=True)
class CalculationSettings:
    """What a workbook says of its own stored values."""

    never_done: bool = False
    unfinished: bool = False
    inexact: bool = False
    """It rounds as displayed, or iterates, so that its results differ from plain arithmetic."""


@dataclass(slots=True)
class Formula:
    column: int
    shared_id: str | None
    text: str = ""
    stored: str | None = None
    """None if there is no stored value, and "" if the result is empty text."""
    is_text: bool = False


class FormulaChecker:
    """Takes the rows of a sheet in order. It remembers only the first ones, so that memory stays flat."""

    def __init__(self, calculation: CalculationSettings) -> None:
        self.calculation = calculation
        self._rows: dict[int, dict[int, str | None]] = {}
        self._shared: dict[str, Arithmetic | None] = {}
        self._row = 0

    def doubts(
        self, row: int, numbers: dict[int, str | None], formulas: list[Formula]
    ) -> dict[int, InvalidCell]:
        """`numbers` has each filled cell's stored number, or None if it is not one."""
        if self._row > _ROWS_KEPT:
            self._rows.pop(self._row, None)
        self._row, self._rows[row] = row, numbers
        found = {}
        for formula in formulas:
            numbers[formula.column] = None
        for formula in formulas:
            if doubt := self._doubt(formula):
                found[formula.column] = doubt
            elif not formula.is_text:
                numbers[formula.column] = formula.stored
        return found

    def _doubt(self, formula: Formula) -> InvalidCell | None:
        worked = self._worked_out(formula)
        if formula.stored is None:
            return _UNCALCULATED
        stored = _number(formula.stored)
        if worked is not None:
            if stored is not None and _agree(stored, worked):
                return None
            if not stored:
                return _UNCALCULATED
            cause = (
                f"The cell shows {stored:.15g}, which is not what its formula gives, so it is out of date."
            )
            return InvalidCell(formula.stored, f"{cause} {_HOW}")
        if stored == 0 and self.calculation.never_done:
            return _UNCALCULATED
        if self.calculation.unfinished and formula.stored:
            cause = "The workbook was saved without calculating, so this formula's value may be out of date."
            return InvalidCell(formula.stored, f"{cause} {_HOW}")
        return None

    def _worked_out(self, formula: Formula) -> Decimal | None:
        if formula.text or formula.shared_id is None:
            arithmetic = _arithmetic(formula.text, self._row, formula.column)
            if formula.shared_id is not None:
                self._shared[formula.shared_id] = arithmetic
        else:
            arithmetic = self._shared.get(formula.shared_id)
        if arithmetic is None or self.calculation.inexact:
            return None
        try:
            return arithmetic(self._lookup, self._row, formula.column)
        except (LookupError, ArithmeticError):
            return None

    def _lookup(self, row: int, column: int) -> Decimal:
        is_empty_row = row < min(self._row, _ROWS_KEPT) and row not in self._rows
        stored = "0" if is_empty_row else self._rows[row].get(column, "0")
        if (number := _number(stored or "")) is None:
            raise LookupError
        return number


def _number(text: str) -> Decimal | None:
    try:
        number = Decimal(text)
    except ArithmeticError:
        return None
    return number if number.is_finite() and abs(number.adjusted()) < 400 else None


def _agree(stored: Decimal, worked: Decimal) -> bool:
    """Apart from floating-point error, and the rounding of a program that stored its own result."""
    rounding = min(_HALF_CENT, Decimal(5).scaleb(int(stored.as_tuple().exponent) - 1)) if stored else 0
    return abs(stored - worked) <= max(rounding, abs(worked).scaleb(-12), Decimal("1e-6"))


def _arithmetic(text: str, row: int, column: int) -> Arithmetic | None:
    text = text.strip().removeprefix("=")
    if not _ARITHMETIC.fullmatch(text):
        return None

    def relative(found: re.Match[str]) -> str:
        to_row, to_column = int(found[4]), column_index_from_string(found[2]) - 1
        rows = f"{to_row},0" if found[3] else f"{to_row - row},1"
        columns = f"{to_column},0" if found[1] else f"{to_column - column},1"
        return f"cell({rows},{columns})"

    # The formulas down a column then have one text, which is parsed once.
    return _parsed(_REFERENCE.sub(relative, text).replace(":", "@"))


@lru_cache(maxsize=1024)
def _parsed(text: str) -> Arithmetic | None:
    try:
        return _compiled(ast.parse(text, mode="eval").body)
    except (SyntaxError, ValueError, RecursionError):
        return None


def _compiled(node: ast.expr) -> Arithmetic:
    match node:
        case ast.Constant(value=int() | float() as value):
            number = Decimal(str(value))
            return lambda _lookup, _row, _column: number
        case ast.UnaryOp(op=ast.USub() | ast.UAdd() as op, operand=operand):
            sign, inner = -1 if isinstance(op, ast.USub) else 1, _compiled(operand)
            return lambda *at: sign * inner(*at)
        case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
            apply, first, second = _OPERATORS[type(op)], _compiled(left), _compiled(right)
            return lambda *at: apply(first(*at), second(*at))
        case ast.Call(func=ast.Name(id="SUM"), args=[_, *_] as arguments):
            terms = [_summed(argument) for argument in arguments]
            return lambda *at: reduce(operator.add, (term(*at) for term in terms))
    place = _cell_reference(node)
    return lambda lookup, row, column: lookup(*place(row, column))


def _summed(node: ast.expr) -> Arithmetic:
    if not (isinstance(node, ast.BinOp) and isinstance(node.op, ast.MatMult)):
        return _compiled(node)
    start, end = _cell_reference(node.left), _cell_reference(node.right)

    def total(lookup: Lookup, row: int, column: int) -> Decimal:
        (top, left), (bottom, right) = start(row, column), end(row, column)
        rows, columns = range(top, bottom + 1), range(left, right + 1)
        if not 0 < len(rows) * len(columns) <= _MAX_SUM_CELLS:
            raise LookupError
        return sum((lookup(down, across) for down in rows for across in columns), Decimal(0))

    return total


def _cell_reference(node: ast.expr) -> Callable[[int, int], tuple[int, int]]:
    if not (isinstance(node, ast.Call) and isinstance(node.func, ast.Name) and node.func.id == "cell"):
        raise ValueError("Not plain arithmetic.")
    down, row_moves, across, column_moves = map(ast.literal_eval, node.args)
    return lambda row, column: (down + row * row_moves, across + column * column_moves)
