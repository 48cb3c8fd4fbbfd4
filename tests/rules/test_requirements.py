from decimal import Decimal

from auctions.rules import draft_requirements, members_total
from tests.rules.cases import bid, case, customer, interpretation_keys, lot, member, nonzero_decimals
from waterfall.rules import replay


def sizes(source):
    return {party: str(size) for party, size in draft_requirements(source)["1"].items()}


def test_icc_shares_the_coverage_by_fund_and_adds_direct_customers():
    source = case(members=[member("A", 300), member("B", 100)], lots=[lot(coverage="120")])
    source["direct_customers"] = customer()
    assert sizes(source) == {"A": "90.0000", "B": "30.0000", "X": "1.0000"}
    assert members_total(source, draft_requirements(source)["1"]) == 120


def test_a_wrong_way_risk_fund_counts_unless_the_defaulter_is_such_a_participant():
    members = [member("A", 100, wwr_fund="200"), member("B", 100)]
    assert sizes(case(members=members))["A"] == "75.0000"
    assert sizes(case(members=members, defaulter={"specific_wwr": True}))["A"] == "50.0000"


def test_the_odd_unit_goes_to_the_id_that_sorts_first_as_text():
    source = case(rulebook="icsg", members=["9", "10", "a"], direct_customers=customer(of="a"))
    assert sizes(source) == {"10": "33.3334", "9": "33.3333", "a": "33.3333"}


def test_iceu_2020_shares_by_margin_in_the_lots_group():
    members = [
        member("A", margin={"g": "1", "h": "9"}),
        member("B", margin={"g": "4"}),
        member("C", margin={}),
    ]
    assert sizes(case(rulebook="iceu-2020", members=members)) == {"A": "20.0000", "B": "80.0000"}


def test_an_excusal_beats_a_set_figure_and_raises_nobody_elses():
    source = case(lots=[lot(excused=["A"], requirements={"A": "70"})])
    assert sizes(source) == {"B": "50.0000"}
    assert "excusal_not_shared" in interpretation_keys(replay(source))


def test_an_excused_affiliate_still_takes_a_transferred_figure():
    source = case(members=["A", member("B", transfers_to="A")], lots=[lot(excused=["A"])])
    assert sizes(source) == {"A": "50.0000"}


def test_a_figure_is_capped_before_the_total_is_checked():
    source = case(lots=[lot(requirements={"A": "140"})])
    assert nonzero_decimals(replay(source)["lots"]["1"]["requirements"]) == {"A": 100, "B": 50}


def test_a_draft_may_be_unfinished_or_over_150():
    unfinished = case(lots=[{"id": "1", "currency": "EUR", "requirements": {"A": "90", "B": "90"}}])
    assert sizes(unfinished) == {"A": "90.0000", "B": "90.0000"}
    assert draft_requirements(case(rulebook="iceu-2020", lots=[{"id": "1"}])) == {"1": {}}
    assert draft_requirements(case(members=[])) == {"1": {}}
    assert draft_requirements(case(lots=[])) == {}
    assert draft_requirements(case(lots=[lot(decision="withdraw")])) == {"1": {}}


def second(source):
    return nonzero_decimals(replay(source)["lots"]["1"]["next_requirements"])


def test_a_winners_reduction_goes_to_the_members_that_won_nothing():
    # A won 10 of which 90 is left: 11.1111 off its 25, and a third of that on each of the others.
    source = case(bid("A", 25, -1), members="ABCD", lots=[lot(fill="10")])
    assert second(source) == {"A": Decimal("13.8889"), **dict.fromkeys("BCD", Decimal("28.7037"))}


def test_a_direct_customers_win_reduces_its_member_and_its_own_reduction_lapses():
    source = case(bid("X", 20, -1), lots=[lot(fill="20")], direct_customers=customer())
    assert second(source) == {"A": 25, "B": 75}


def test_a_failed_lot_keeps_its_requirements():
    assert second(case()) == {"A": 50, "B": 50}
