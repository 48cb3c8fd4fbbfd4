from dmsite.errors import FieldError
from dmsite.sheets.row_errors import group_row_errors, row_ranges


def at(row, message, column="fund", letter="C"):
    return FieldError(message, f"Row {row}, {column} (cell {letter}{row})")


def test_one_error_on_144_rows_is_one_line():
    [line] = group_row_errors(at(row, "The fund is missing.") for row in range(2, 146))
    assert str(line) == (
        "Row 2, fund (cell C2): The fund is missing. The same error is in 143 more rows: 3 to 145."
    )


def test_errors_that_quote_different_values_are_one_kind():
    [line] = group_row_errors(at(row, f"“x{row}” is not {row},000.5.") for row in (2, 3, 4, 9))
    assert line.message == "“x2” is not 2,000.5. The same kind of error is in 3 more rows: 3 to 4, 9."


def test_other_columns_other_errors_and_a_few_rows_stay_apart_and_in_order():
    few = [FieldError("No heading."), at(2, "A."), at(2, "A.", "margin 1", "D"), at(3, "B."), at(4, "A.")]
    few += [at(5, "A."), at(6, "A.", "margin 2", "E"), FieldError("No heading.")]
    assert group_row_errors(few) == few


def test_a_long_list_of_rows_keeps_its_start_and_end():
    assert row_ranges(range(1, 200, 2)) == "1, 3, 5, 7, 9, 11, 13, 15, and others up to 199"
