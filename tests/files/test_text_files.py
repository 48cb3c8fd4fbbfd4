import pytest

from auctions.files import read_bids, read_positions
from dmsite.sheets.mapping import Mapping
from members.files import read_members
from tests.files.factories import errors_of, rows_of

BIDS = [{"lot": "1", "size": "20", "cash": "500"}, {"lot": "2", "size": "5", "cash": "-70"}]
HEAD = "lot,size,cash,direction\n"
CLEAN = HEAD + "1,20,500,Pay\n2,5,70,Receive\n"


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace(",", ";"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " | "),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "\r\r\n"),
        CLEAN.replace("\n", ",,\n"),
        CLEAN.upper(),
        CLEAN.replace("cash", "cash（USD）"),
        "firm," + HEAD + "Elm,1,20,500,Pay\nElm,2,5,70,Receive\nTotal,3,25,570,\n",
        "sep=;\r\n" + CLEAN.replace(",", ";"),
        "Bids of Alder Bank; final, as agreed\n\n" + CLEAN,
        CLEAN.replace("Pay\n", "Pay\n,,,\n" + HEAD),
        CLEAN + "Total,25,570,\n",
        CLEAN + "\nSigned by:,A. Trader\nDate:,21.12.2026\nHead of trading\n",
        CLEAN + "3,[●]%,[●],[Pay]\netc.,etc.,etc.,etc.\n",
        'Pay/Receive, Amount ,Lot No.,% of lot\nP, "500",="1",20 %\nrec,70.00,2,5\n',
    ],
)
def test_a_file_as_people_save_it_reads_like_a_clean_one(text):
    assert rows_of(read_bids(text.encode())) == BIDS
    assert rows_of(read_bids(text)) == BIDS


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *((encoding, "Société Müller") for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-16-le")),
        *((encoding, "Société Müller") for encoding in ("utf-32", "cp1252", "mac_roman", "cp850")),
        ("cp1252", "Ångström – O’Neil AÇÃO"),
        ("cp1250", "Bank Śląski Łódź"),
        ("cp1251", "Банк Восточная Звезда"),
        ("cp932", "みどり証券株式会社"),
        ("cp950", "台灣第一證券股份有限公司"),
        ("gbk", "中国东方证券有限公司"),
    ],
)
def test_names_survive_any_usual_encoding(encoding, name):
    assert rows_of(read_members(f"id,name,fund\nA,{name},1\n".encode(encoding)))[0]["name"] == name


def test_a_file_in_two_encodings_is_refused():
    content = "id,name,fund\nA,Société,1\n".encode() + "B,Müller,1\n".encode("cp1252")
    assert "line 3" in errors_of(read_members(content))


@pytest.mark.parametrize(
    ("text", "prices"),
    [
        ("lot;size;price\n1;12,5;250.000", ["250000"]),
        ("lot;size;price\n1;12.5;250,000", ["250000"]),
        ("lot;size;price\n1;33,333;250.000", ["250000"]),
        ("lot;size;price\n1;5;250.000\n1;5;1.000.000", ["250000", "1000000"]),
        ('lot,size,price\n1,5,"250,000"', ["250000"]),
        ('lot,size,price\n1,"12,5","250.000"', ["250000"]),
        ("lot\tsize\tprice\n1\t5\t$250,000", ["250000"]),
        ("lot,size,price\n1,12.500000000000002,70.18000000000001", ["70.18"]),
    ],
)
def test_the_whole_file_shows_what_a_mark_means(text, prices):
    assert [row["price"] for row in rows_of(read_bids(text))] == prices


@pytest.mark.parametrize("row", ["1;5;250.000", "1;5;250,000", "1\t5\t250,000", "1,5,250.000"])
def test_an_amount_with_no_evidence_is_ambiguous(row):
    text = row[1].join(["lot", "size", "price"]) + f"\n{row}"
    assert read_bids(text).ambiguous
    assert {read_bids(text, decimal_mark=mark).rows[0]["price"] for mark in ".,"} == {"250", "250000"}


def test_cells_that_contradict_each_other_are_refused():
    reading = read_bids("lot;size;price\n1;12,5;1.000,50\n1;5;2,000.50")
    assert "C3" in errors_of(reading)
    assert "“12,5” in cell B2" in errors_of(reading)
    assert not reading.ambiguous


@pytest.mark.parametrize(
    "row",
    ["3", "3,,,Pay", "three,ten,lots,Pay", "Note: late,five,,Pay", "3;5;70;Pay", "3 5 70 Pay", ",5,70,"],
)
def test_a_spoiled_last_row_is_refused_and_not_taken_for_a_signature(row):
    assert "Row 5" in errors_of(read_bids(f"{CLEAN}\n{row}\n"))


def test_every_row_passed_over_is_reported():
    assert "Row 4 (“Signed by: me”)" in read_bids(CLEAN + "Signed by: me").warnings[0]


def test_totals_are_told_from_a_firm_or_contract_called_total():
    members = rows_of(read_members("id,name,fund\nA,Alder,5\nTOTAL,Total,5\nTotal,,10"))
    assert [member["id"] for member in members] == ["A", "TOTAL"]
    positions = "contract,quantity,currency\nA,5,EUR\nB,2,EUR\nTotal,{},EUR"
    assert len(rows_of(read_positions(positions.format(7)))) == 2
    [question] = read_positions(positions.format(9)).questions
    assert "gives 9 for “quantity”, but the rows add up to 7" in question.text
    assert (
        len(rows_of(read_positions(positions.format(9), mapping=Mapping(answers={question.key: "data"}))))
        == 3
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("lot,size,price\n1,20,100,000", "split at its comma"),
        ("lot,size,price,\n1,20,100,000", "split at its comma"),
        ("lot,size,price,customer\n1,20,100,000,", "split at its comma"),
        ("lot,size,price,customer\n1,20,5,Cedar, Inc.", "5 values under 4 headings"),
        ('lot,size,price,customer\n1,20,5,"Cedar\n1,30,5,Elm\n', "Row 2: A quotation mark"),
        ('lot,size,price,customer\n1,20,5,"Cedar\n1,30,5,"Elm"\n', "Row 2: A quotation mark"),
        ("lot,size,price,customer\n1,20,5,#N/A", "error #N/A"),
        ("lot,size,price\n1,20,#####", "narrow column"),
        ("lot,size,price,Price\n1,20,5,6", "Columns C and D are both price"),
        ("lot,price\n1,5", "no column headed “size”"),
        ("1,20,5", "No row of headings"),
        ("", "nothing to read"),
    ],
)
def test_a_malformed_table_is_refused_with_its_cause(text, cause):
    assert cause in errors_of(read_bids(text))


@pytest.mark.parametrize(
    "top",
    [
        "lot,size,price (USD millions)",
        "lot,size,Price ($m)",
        "lot,size,price in EUR '000",
        "lot,size,Price (per 1%)",
        "All amounts in USD thousands\nlot,size,price",
    ],
)
def test_figures_in_another_unit_are_refused(top):
    assert "another unit" in errors_of(read_bids(f"{top}\n1,20,5"))


def test_all_errors_are_listed_with_row_column_and_cell():
    fields = [error.field for error in read_bids(HEAD + "1,x,y,Pay\n\n1,5,7,Buy").errors]
    assert fields == ["Row 2, size (cell B2)", "Row 2, cash (cell C2)", "Row 4, direction (cell D4)"]


def test_ignored_columns_are_named_and_kept():
    reading = read_positions("Book,contract,quantity,currency\n\nOil,A,1,USD")
    assert (reading.ignored_columns, reading.extras, reading.row_numbers) == (
        ["Book"],
        [{"Book": "Oil"}],
        [3],
    )
