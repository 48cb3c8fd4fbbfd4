"""Files as risk systems, brokers and treasurers export them, each against its stated result."""

import csv
import json
from decimal import Decimal
from pathlib import Path

import pytest

from auctions.files import positions_table, read_positions
from auctions.files.check_command import main
from dmsite.sheets.writing import to_csv, to_xlsx
from tests.files.factories import rows_of

EXPORTS = Path(__file__).parent.parent / "samples" / "exports"
EXPECTED = json.loads((EXPORTS / "expected.json").read_text())
FIGURES = ("quantity", "mark", "fund", "size", "cash", "price")
# For each file that is asked about: words that name the cause, and the answers that a person would give.
ASKED = {
    "bid-price-side.csv": ("contradicts Receive", {"signs:Pay/Rcv": "words"}),
    "format-literal-mm.xlsx": ("“MM”", {"scale:Quantity:format MM": "1000000"}),
    "hidden-column.xlsx": ("Column C is hidden", {"column:cash": "Cash amount"}),
    "mark-32nds.csv": ("32nds", {"32nds:Settlement Price": "32nds"}),
    "mark-gbp-pence-heading.csv": ("pence", {"scale:Mark (GBp)": "0.01"}),
    "product-id-net-balance.csv": ("currency", None),
    "scale-in-mio.csv": ("millions", {"scale:fund:in Mio. EUR": "1000000"}),
    "scale-merged-over-columns.xlsx": ("millions", {"scale:Fund:USD millions": "1000000"}),
    "scale-unit-column.csv": ("millions", {"scale:fund:Unit=millions": "1000000"}),
    "scale-usd-000.csv": ("thousands", {"scale:fund:USD 000s": "1000"}),
    "short-section.csv": (
        "Short positions",
        {"section:Long positions": "side=long", "section:Short positions": "side=short"},
    ),
    "side-buy-negative.csv": ("contradicts the side", None),
    "side-dr-cr.csv": ("“Dr/Cr” says “DR”", None),
    "struck-bid.xlsx": ("struck through in row 3", None),
    "summary-and-lots.csv": ("count them twice", None),
    "two-sheets.xlsx": ("Several sheets", {"sheets:Futures/Options": "*"}),
    "uncalculated-formula.xlsx": ("formula with no stored value", None),
}


def source(name, skip=0):
    return list(csv.DictReader((EXPORTS / name).read_text(encoding="utf-8-sig").splitlines()[skip:]))


def checked(capsys, kind, name, *more):
    assert main([kind, str(EXPORTS / name), *more]) == 0
    return json.loads(capsys.readouterr().out)


def number(text):
    return Decimal(text.replace(",", ""))


@pytest.mark.parametrize("name", EXPECTED)
def test_an_export_gives_its_stated_result(capsys, tmp_path, name):
    expected, more = EXPECTED[name], []
    figures = [field for field in FIGURES if field in expected]
    if name in ASKED:
        cause, answers = ASKED[name]
        assert expected["or_asks"]
        assert main([expected["kind"], str(EXPORTS / name)]) == 2
        printed = capsys.readouterr()
        assert cause in printed.err
        assert printed.out == ""
        if not figures:
            return
        assert all(json.dumps(key) in printed.err for key in answers)
        (tmp_path / "mapping.json").write_text(json.dumps({"answers": answers}))
        more = ["--mapping", str(tmp_path / "mapping.json")]
    rows = checked(capsys, expected["kind"], name, *more)
    assert figures
    for field in figures:
        assert [Decimal(row[field]) for row in rows] == [Decimal(value) for value in expected[field]]
    shown = [rows[0].get("contract"), rows[0].get("description"), *rows[0].get("terms", {}).values()]
    assert all(text in shown for text in expected.get("shows", []))


def test_a_book_of_credit_default_swaps_reads_unedited(capsys):
    rows = checked(capsys, "positions", "cds-portfolio.csv")
    for row, line in zip(rows, source("cds-portfolio.csv"), strict=True):
        is_sold = line["Buy/Sell Protection"] == "Sell"
        assert Decimal(row["quantity"]) == number(line["Notional"]) * (-1 if is_sold else 1)
        assert row["side"] == ("sold protection" if is_sold else "bought protection")
        assert (Decimal(row["value"]), row["margin"]) == (number(line["MTM (USD)"]), line["IM (USD)"])
        other = "USD" if line["Ccy"] == "EUR" else None
        assert (row.get("value_currency"), row.get("margin_currency")) == (other, other)
        assert (row["account"], row["notional"]) == (line["Account"], True)
        assert row["terms"] == {
            h: line[h] for h in ("RED Code", "Product Type", "Sector", "Maturity", "Coupon (bps)")
        }


def test_futures_and_options_read_unedited(capsys):
    rows = checked(capsys, "positions", "futures-and-options.csv")
    for row, line in zip(rows, source("futures-and-options.csv", skip=3)[:-1], strict=True):
        assert int(row["quantity"]) == int(line["Long"]) - int(line["Short"])
        assert Decimal(row["mark"]) == Decimal(line["Settlement Price"]) * int(line["Multiplier"])
        assert row["terms"] == {
            h: line[h] for h in ("Type", "Expiry", "Strike", "Put/Call", "Multiplier") if line[h]
        }
        assert row["account"] == line["Acct"]


def test_a_register_of_members_reads_unedited(capsys):
    rows = checked(capsys, "members", "members-export.csv")
    for row, line in zip(rows, source("members-export.csv"), strict=True):
        assert (row["id"], Decimal(row["fund"])) == (line["Member ID"], number(line["GF Requirement (USD)"]))
        assert Decimal(row["assessment"]) == number(line["Assessment Cap (USD)"])
        assert row.get("affiliate_group", "") == line["Parent Group"]


@pytest.mark.parametrize("write", [to_csv, to_xlsx])
@pytest.mark.parametrize("name", ["cds-portfolio.csv", "futures-and-options.csv"])
def test_positions_with_terms_come_back_exactly(name, write):
    rows = rows_of(read_positions((EXPORTS / name).read_bytes(), ask_multiplier=True))
    rows[0]["terms"] |= {"Quantity": "millions", "Desk's own": "Total", "Side": "Sell"}
    assert rows_of(read_positions(write(positions_table(rows)), ask_multiplier=True)) == rows


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("{", "not JSON"),
        ('{"column": {}}', "has a part “column”"),
        ('{"columns": {"Qty": ["quantity"]}}', "columns.Qty"),
        ('{"columns": {"Qty": "amount"}}', "“amount” is not a role"),
        ('{"constants": {"quantity": "5"}}', "Only these can have one value"),
    ],
)
def test_a_bad_mapping_is_refused_with_its_cause(capsys, tmp_path, text, cause):
    (tmp_path / "mapping.json").write_text(text)
    assert (
        main(["positions", str(EXPORTS / "side-action.csv"), "--mapping", str(tmp_path / "mapping.json")])
        == 2
    )
    assert cause in capsys.readouterr().err
