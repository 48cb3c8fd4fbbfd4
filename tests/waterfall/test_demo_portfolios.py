from random import Random

import pytest

from auctions.files import read_positions
from auctions.rules.contracts import contract_key
from waterfall.demo import portfolios


@pytest.mark.parametrize(
    ("made", "count", "terms"),
    [
        (
            portfolios.futures_and_options,
            64,
            {"Type", "Expiry", "Strike", "Put/Call", "Exercise", "Multiplier"},
        ),
        (portfolios.credit_swaps, 48, {"RED Code", "Tier", "Doc Clause", "Maturity", "Coupon (bps)"}),
    ],
)
def test_a_portfolio_reads_with_no_question_and_its_terms_tell_the_rows_apart(made, count, terms):
    portfolio = made(Random(1), 2026)
    reading = read_positions(portfolio.content, mapping=portfolio.mapping)
    assert not reading.errors
    assert {heading for row in reading.rows for heading in row["terms"]} == terms
    assert (
        len({contract_key(row["contract"], row["currency"], row["terms"]) for row in reading.rows}) == count
    )
