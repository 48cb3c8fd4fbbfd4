from auctions.files import read_bids, read_positions
from dmsite.sheets import headings
from members.files import read_members
from tests.files.factories import errors_of, rows_of, zipped


def test_a_file_over_100_mb_is_refused():
    assert "100 MB" in errors_of(read_positions(b"x" * (100 * 2**20 + 1)))


def test_a_workbook_that_unpacks_past_the_limit_is_refused():
    part = bytes(61 * 2**20)
    assert "600 MB" in errors_of(read_positions(zipped({str(number): part for number in range(10)})))


def test_the_search_for_headings_stops_early_in_a_wide_file(monkeypatch):
    tried = []
    monkeypatch.setattr(headings, "match_heading", lambda text, layout: tried.append(text) or [])
    assert errors_of(read_members(("x," * 499 + "7\n") * 250))
    assert 0 < tried.count("x") < 25_000  # Of 125,000 cells.


def test_endless_empty_lines_are_refused():
    assert "more lines" in errors_of(read_bids("lot,size,price" + "\n" * 2_000_000))


def test_2000_bids_are_read_and_one_more_is_refused():
    full = "lot,size,price\n" + "1,5,7\n" * 2000
    assert len(rows_of(read_bids(full))) == 2000
    assert errors_of(read_bids(full + "1,5,7\n")) == "There are more than the limit of 2,000 bids."


def test_over_1000_members_are_refused():
    rows = "".join(f"M{number},Firm,1\n" for number in range(1001))
    assert "1,000 members" in errors_of(read_members("id,name,fund\n" + rows))


def test_reading_stops_at_the_limit_of_positions():
    counts = []
    reading = read_positions("contract,quantity,currency\n" + "A,1,USD\n" * 500_000, progress=counts.append)
    assert "250,000 positions" in errors_of(reading)
    assert counts == list(range(1000, 250_001, 1000))
