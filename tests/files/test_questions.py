"""Whatever could change a figure is understood or asked about, and nothing else is asked."""

from dataclasses import replace

import pytest

from auctions.files import read_bids, read_positions
from auctions.files.positions import export_heading
from dmsite.sheets.mapping import Mapping
from members.files import read_members
from tests.files.factories import errors_of, rows_of, workbook

HEAD = "contract,quantity,currency"


def lines(text):
    return text.replace(" / ", "\n") if isinstance(text, str) else text


def figures(reading, field):
    return [row.get(field) for row in rows_of(reading)]


def answered(read, content, *answers, **options):
    """The reading once each question has its answer, with the roles sent back as the page sends them."""
    first = read(lines(content), **options)
    assert len(first.questions) == len(answers), first.errors
    assert all(question.as_error() in first.errors for question in first.questions)
    assert read(lines(content), mapping=first.mapping, **options).questions == first.questions
    given = {question.key: answer for question, answer in zip(first.questions, answers, strict=True)}
    return read(lines(content), mapping=replace(first.mapping, answers=given), **options)


@pytest.mark.parametrize(
    "text",
    [
        f"{HEAD},Whatever / A,300,USD,Bought / B,200,USD,Sold",
        f"{HEAD},Type / A,300,USD,L / B,200,USD,S",
        f"{HEAD}, / A,300,USD,buy / B,200,USD,sell",
        f"{HEAD},Sign / A,300,USD,1 / B,200,USD,-1",
        f"{HEAD},Position / A,300,USD,Long / B,200,USD,Short",
        f"{HEAD},Role / A,300,USD,Protection Buyer / B,200,USD,Protection Seller",
        f"{HEAD},Side,B/S / A,300,USD,Long,B / B,200,USD,Short,S",
        f"{HEAD},Side / A,300,USD,Long / B,-200,USD,Short",
        f"{HEAD},Direction / A,300,USD,Receive / B,-200,USD,Pay",
        f"{HEAD},Short? / A,300,USD,no / B,200,USD,yes",
        "Kontrakt;Kauf/Verkauf;Menge;Währung / A;K;300;EUR / B;V;200;EUR",
        "Contrat;Sens;Quantité;Devise / A;Achat;300;EUR / B;Vente;200;EUR",
        "銘柄,売買,数量,通貨 / A,買,300,JPY / B,売,200,JPY",
        "Ticker,Bought,Sold,Traded in / A,320,20,USD / B,-,200,USD",
        "Symbol,Long,Short,Ccy / A,300,0,USD / B,0,(200),USD",
        "Symbol,Long,Short,Net,Ccy / A,320,20,300,USD / B,0,200,-200,USD",
        "Contract,Currency,Position, / ,,Long,Short / A,USD,300, / B,USD,,200",
        "Contract,Currency,Long,Short / ,,Qty,Qty / A,USD,300, / B,USD,,200",
        ",,Long,,Short, / Contract,Ccy,Qty,Avg,Qty,Avg / A,USD,300,1,, / B,USD,,,200,2",
        "Reference Entity,Side,Notional (USD) / A,Buy,$300 / B,Sell,$200",
        f"{HEAD} / A,300,USD / A Total,300,USD / B,-200,USD / B Total,-200,USD / Grand Total,100,USD",
        f"{HEAD} / Total,100,USD / A,300,USD / B,-200,USD",
        f"{HEAD} / A,300,USD / B,-200,EUR / Total USD,300,USD / Total EUR,-200,EUR",
        f"{HEAD} / A,300,USD / B,-200,USD / Total long,300, / Total short,200, / ,100,",
        f"{HEAD},Side / A,300,USD,Buy / B,200,USD,Sell / Net total,100,USD,",
        f"{HEAD} / A,300,USD / B,-200,USD / Summe,100,USD / TRAILER,2",
        f"{HEAD} / A,300,USD / B,-200,USD / Record count: 2",
        f"{HEAD},Book,Trader,Rating,Month / A,300,USD,Oil,Ann,B,K / B,-200,USD,Gas,Bob,B,M",
        f"{HEAD},Size / A,300,USD,S / B,-200,USD,L",
        f"{HEAD} / Total,300,EUR / B,-200,USD",
        "Contract,Quantity (Long),Quantity (Short),Currency / A,320,20,USD / B,,200,USD",
        f"{HEAD},Description / A,300,USD,Buy / B,200,USD,Sell",
        f"{HEAD} / A,300,USD / B,-200,USD / Net,100,USD",
        f"{HEAD},Bucket,MTM,Value / A,300,USD,Medium,5,High / B,-200,USD,Short,#N/A,Low",
        f"Fund of USD 5 million, Million Bank / {HEAD} / A,300,USD /  / Energy futures / B,-200,USD",
        f"{HEAD},description / TOTAL,300,EUR,Total SE / Total Energies,-200,EUR,",
        f"{HEAD},Notional,Product Type / A,300,USD,9000,Total Return Swap / B,-200,USD,6000,Total Return Swap",
        f"{HEAD},Note\0 / A,300\0\0,USD,a\0b / B,-200,USD," + "\0" * 40,
    ],
)
def test_positions_are_understood_with_no_question(text):
    reading = read_positions(lines(text).encode())
    assert figures(reading, "quantity") == ["300", "-200"]
    assert reading.questions == []
    assert read_positions(lines(text), mapping=reading.mapping).rows == reading.rows
    assert "\\x00" not in repr(reading)


@pytest.mark.parametrize(
    ("text", "answers"),
    [
        (f"{HEAD},Suunta / A,300,EUR,Osto / B,200,EUR,Myynti", ["long", "short"]),
        (f"{HEAD},Fixed leg / A,300,EUR,Receive / B,200,EUR,Pay", ["long", "short"]),
        (f"{HEAD},Trade Type / A,300,EUR,P / B,200,EUR,S", ["long", "short"]),
        (f"{HEAD},Type / A,300,EUR,Call / B,200,EUR,Short Put", ["long", "short"]),
        (workbook(HEAD.split(","), ["A", 300, "EUR"], ["B", (200, '0" Short"'), "EUR"]), ["short"]),
        (f"{HEAD},Side / A,300,EUR,1 / B,200,EUR,2", ["long", "short"]),
        (f"{HEAD},Side / A,300,EUR, / B,200,EUR,Sell", ["long"]),
        (f"{HEAD},Counterparty side / A,300,EUR,Sell / B,200,EUR,Buy", ["long", "short"]),
        (f"{HEAD},Side,Exposure / A,300,EUR,Buy,Short / B,200,EUR,Sell,Long", ["Side"]),
        (f"{HEAD},Side / A,-300,EUR,Sell / B,-200,EUR,Buy", ["both"]),
        ("contract,long,short,ccy / A,300,,EUR / B,-200,,EUR", ["both"]),
        (f"{HEAD} / Käufe,, / A,300,EUR / Abgaben,, / B,200,EUR", ["side=long", "side=short"]),
        (f"{HEAD} / A,300,EUR /  / Side: Short / {HEAD} / B,200,EUR", ["side=short"]),
        ("contract,quantity / USD, / A,300 / EUR, / B,-200", ["currency=USD", "currency=EUR"]),
        (f"{HEAD},Status / A,300,EUR,Open / C,5,EUR,Cancelled / B,-200,EUR,Open", ["skip"]),
        (
            f"{HEAD},Taso / A,300,EUR,Yht / A,400,EUR,Erä / A,-100,EUR,Erä / B,-200,EUR,Yht / B,-200,EUR,Erä",
            ["summaries"],
        ),
        (f"{HEAD},Row type / A,300,EUR,Detail / A,300,EUR,Summary / B,-200,EUR,Detail", ["details"]),
        (f"{HEAD} / A,300,EUR / B,-200,EUR / Total,150,", ["total"]),
        (f"{HEAD} / A,300,EUR / B,-200,EUR / TRAILER,9", ["ignore"]),
        ("contract,Notional (k),currency / A,0.3,EUR / B,-0.2,EUR", ["1000"]),
        ("contract,quantity,Net Qty,currency / A,320,300,EUR / B,200,-200,EUR", ["Net Qty"]),
        (
            workbook(
                ["Read me"],
                Longs=[HEAD.split(","), ["A", 300, "EUR"]],
                Shorts=[HEAD.split(","), ["B", 200, "EUR"]],
            ),
            ["*", "side=short"],
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_positions_are_asked_about_and_then_read(text, answers):
    assert figures(answered(read_positions, text, *answers), "quantity") == ["300", "-200"]


@pytest.mark.parametrize(
    "text",
    [
        *(
            f"{title} / id,name,fund / A,Alder,120"
            for title in (
                "in TEUR",
                "(€'000)",
                "Angaben in Tsd. €",
                "en milliers d'euros",
                "EUR k",
                "Unit:,thousand",
                "単位：千円",
                "Amounts x 1000",
            )
        ),
        *(
            f"id,name,{heading} / A,Alder,120"
            for heading in ("Fund ($000)", "fund_eur_k", "Fund in kEUR", "Fund (x1000)", "GF (Tsd. EUR)")
        ),
        "id,name,fund / ,,EUR '000 / A,Alder,120",
        "id,name,fund / A,Alder,120 / All figures in thousands",
        "EUR x 1,000 / id,name,fund / A,Alder,120",
        "id,name,fund,Scale / A,Alder,120,1000",
        "id,name,fund,Einheit / A,Alder,120,TEUR",
        workbook(["id", "name", "fund"], ["A", "Alder", (120, '0"k"')]),
        workbook(["EUR thousands"], ["id", "name", "fund"], ["A", "Alder", (120000, "#,##0,")]),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_scale_is_confirmed_wherever_it_is_stated(text):
    assert "thousands" in errors_of(read_members(lines(text)))
    assert figures(answered(read_members, text, "1000"), "fund") == ["120000"]


def test_an_unknown_word_beside_a_headings_currency_may_be_a_scale():
    assert figures(answered(read_members, "id,name,Fund (tuhatta EUR) / A,Alder,5", "1000"), "fund") == [
        "5000"
    ]
    assert figures(read_members("id,name,Fund (EUR equivalent)\nA,Alder,5"), "fund") == ["5"]


def test_a_titles_currency_is_checked_or_asked_about():
    assert "must be in USD" in errors_of(
        read_members(lines("All amounts in EUR / id,name,fund / A,Alder,5"), currency="USD")
    )
    reading = answered(read_positions, f"Margins are in USD / {HEAD},margin / A,1,EUR,5", "stated")
    assert figures(reading, "margin_currency") == ["USD"]


@pytest.mark.parametrize(
    ("text", "answers", "mark"),
    [
        (f"{HEAD},Settle,Contract Size / A,1,USD,71.42,1000", [], "71420"),
        (f"{HEAD},Mark,Multiplier / A,1,USD,71.42,1000", ["price"], "71420"),
        (f"{HEAD},Mark,Multiplier / A,1,USD,71420,1000", ["value"], "71420"),
        (f"{HEAD},Settlement Price / A,1,USD,71.42", ["unvalued"], None),
        (f"{HEAD},Settlement Price,MTM / A,1,USD,71.42,5", [], None),
        (f"{HEAD},mark / A,1,GBX,4082", ["0.01"], "40.82"),
        (f"{HEAD},mark,Quoted in / A,1,USD,450.25,cents/bu", ["0.01"], "4.5025"),
        (f"{HEAD},Price,Multiplier / A,1,USD,112-16+,1000", ["32nds"], "112515.625"),
        (f"{HEAD},Mark (32nds) / A,1,USD,112.08", ["32nds"], "112.25"),
        (f"{HEAD},mark / A,1,CHF,12'250 / A,1,CHF,12'500", [], "12250"),
    ],
)
def test_a_contracts_value(text, answers, mark):
    assert figures(answered(read_positions, text, *answers, ask_multiplier=True), "mark")[0] == mark


@pytest.mark.parametrize(
    ("text", "answers", "field"),
    [
        ("Lot,Size,We receive,We pay / 1,20,70, / 1,5,0,5", [], "cash"),
        ("Lot,Size,Amount,Pay,Receive / 1,20,70,,X / 1,5,5,X,", [], "cash"),
        ("Lot,Size,Cash, / ,,Pay,Receive / 1,20,,70 / 1,5,5,", [], "cash"),
        ("Lot,Size,Amount,P/R / 1,20,70,R / 1,5,5,P", [], "cash"),
        ("Los;Anteil;Betrag;Richtung / 1;20;70;erhalten / 1;5;5;zahlen", [], "cash"),
        ("Lot,Size,Amount,Dr/Cr / 1,20,70,CR / 1,5,5,DR", ["receive", "pay"], "cash"),
        ("Lot,Size,Amount,CCP will / 1,20,70,Pay / 1,5,5,Receive", ["receive", "pay"], "cash"),
        ("Lot,Size,Price,Flow / 1,20,70,In / 1,5,5,Out", ["receive", "pay"], "price"),
        ("Lot,Size,Price,Who pays / 1,20,70,CCP / 1,5,5,Us", ["receive", "pay"], "price"),
        ("Lot,Size,Price,Way / 1,20,-70,Receive / 1,5,5,Pay", [], "price"),
        ("Lot,Size,Price per 1% / 1,20,-0.7 / 1,5,0.05", ["100"], "price"),
    ],
)
def test_who_pays_for_a_bid(text, answers, field):
    assert figures(answered(read_bids, text, *answers), field) == ["-70", "5"]


@pytest.mark.parametrize(
    "text",
    [
        f"{HEAD},Rating,Desk,Settles in,Open/Close / A,300,USD,B,Oil,EUR,O / B,200,USD,S,Gas,GBP,C",
        f"Short-term interest rates / {HEAD} / A,300,USD / Page 1 of 2 / {HEAD} / B,200,USD",
    ],
)
def test_a_book_of_long_positions_is_not_asked_about(text):
    assert figures(read_positions(lines(text)), "quantity") == ["300", "200"]


@pytest.mark.parametrize(
    ("last", "answers"),
    [("-,Grand total,700", []), ("X,Összesen,700", ["total"]), ("TOTAL,Default fund,750", ["total"])],
)
def test_a_registers_total_is_never_a_member(last, answers):
    text = f"id,name,fund / A,Alder,100 / B,Birch,200 / C,Cedar,400 / {last}"
    assert figures(answered(read_members, text, *answers), "id") == ["A", "B", "C"]


def test_a_price_headed_receive_is_asked_about():
    assert figures(answered(read_bids, "Lot,Size,Price (receive) / 1,20,5", "receive"), "price") == ["-5"]


def test_a_bid_cannot_both_pay_and_receive():
    assert "Both Pay and Receive" in errors_of(read_bids("lot,size,pay,receive\n1,20,5,7"))


def test_unknown_headings_are_shown_and_can_be_mapped():
    text = lines("Raportti / Tuote;Määrä;Laji / A;5;x")
    first = read_positions(text)
    assert [(c.heading, c.samples, c.role, c.recognised) for c in first.file_columns] == [
        ("Tuote", ["A"], "private", False),
        ("Määrä", ["5"], "private", False),
        ("Laji", ["x"], "private", False),
    ]
    mapping = Mapping(
        {"Tuote": "contract", "Määrä": "quantity", "Laji": "term"}, {"currency": "eur", "side": "Sell"}
    )
    reading = read_positions(text, mapping=Mapping.from_json(mapping.to_json()))
    assert rows_of(reading) == [
        {"contract": "A", "quantity": "-5", "currency": "EUR", "terms": {"Laji": "x"}, "side": "Sell"}
    ]
    assert reading.signature == first.signature
    assert reading.passed_over == [(1, "Raportti", "above the headings")]


def test_a_row_of_units_does_not_rename_a_term_that_has_none():
    assert figures(read_positions(f"{HEAD},Strike,mark\n,-,,-,USD\nA,1,USD,70,5"), "terms") == [
        {"Strike": "70"}
    ]


def test_only_recognised_terms_are_published():
    reading = read_positions(
        f"{HEAD},Expiry,Code,Client,Type,Delta,Trade Price,Foo,Acct No\nA,1,USD,2027-03,US0378331005,Elm,House,1,2,3,007"
    )
    assert figures(reading, "terms") == [{"Expiry": "2027-03", "Code": "US0378331005"}]
    assert figures(reading, "account") == ["007"]
    assert list(reading.extras[0]) == ["Client", "Type", "Delta", "Trade Price", "Foo"]


def test_the_houses_export_keeps_each_columns_role():
    headings = [
        export_heading(*pair)
        for pair in (("Foo", "term"), ("Expiry", "private"), ("Strike", "term"), ("Price", "private"))
    ]
    reading = read_positions(f"{HEAD},{','.join(headings)},dms_row\nA,1,USD,a,b,c,4,7")
    assert figures(reading, "terms") == [{"Foo": "a", "Strike": "c"}]
    assert reading.extras == [{"Expiry": "b", "Price": "4", "dms_row": "7"}]


def test_a_saved_answer_does_not_excuse_another_files_total():
    text = f"{HEAD}\nA,{{}},USD\nB,2,USD\nTotal,9,"
    mapping = answered(read_positions, text.format(5), "total").mapping
    assert "add up to 8" in errors_of(read_positions(text.format(6), mapping=mapping))


def test_a_notional_is_read_as_java_prints_it():
    reading = read_positions("contract,Notional,currency\nA,1.0E7,USD\nB,-1.2345678E7,USD")
    assert figures(reading, "quantity") == ["10000000", "-12345678"]


def test_a_valuation_with_three_decimals_does_not_stop_a_comma_separated_file():
    assert figures(read_positions(f"{HEAD},MTM\nA,3,USD,1.234"), "value") == ["1.234"]
