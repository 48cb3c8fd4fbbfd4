"""The order of charges under ICSG and ICEU."""

from tests.rules.cases import bid, case, customer, interpretation_keys, lot, member
from waterfall.rules import replay

LADDER = bid("A", 100, -10), bid("B", 40, -20), bid("C", 40, -30)


def run(*bids, rulebook="iceu-original", members="ABC", **more):
    return replay(case(*bids, rulebook=rulebook, members=members, resources={"house_fund": "500"}, **more))


def order(result, kinds=("fund", "house")):
    return [" ".join(sorted(step["payers"])) for step in result["steps"] if step["kind"] in kinds]


def test_icsg_charges_losers_by_rank_and_then_winners_the_unranked_and_the_house_together():
    result = run(*LADDER, rulebook="icsg", members="ABCDE", lots=[lot(excused=["D"])], other_losses="3490")
    assert order(result) == ["E", "C", "B", "A D house"]
    assert order(result, ["assessment"]) == ["E", "C", "B", "A D"]
    assert (result["charges"]["A"], result["charges"]["house"]) == ({"fund": "200.00"}, {"fund": "100.00"})


def test_a_direct_customers_bids_count_for_its_member_only_under_icsg():
    bids, customers = (bid("X", 100, -10), *LADDER[1:]), customer()
    singapore = run(*bids, rulebook="icsg", direct_customers=customers)
    assert (singapore["non_bidders"], singapore["parties"]["A"]["winner"]) == ([], True)
    europe = run(*bids, rulebook="iceu-2020", direct_customers=customers)
    assert europe["non_bidders"] == ["A"]
    assert {"own_submission_only", "miss_juniorizes_all"} <= interpretation_keys(europe)


def test_iceu_puts_the_house_before_the_first_winner_and_the_unranked_with_the_highest():
    result = run(*LADDER, members="ABCD", lots=[lot(excused=["D"])])
    assert order(result) == ["C", "B", "house", "A D"]
    assert "unranked_join_highest" in interpretation_keys(result)


def test_the_house_goes_in_early_where_a_winner_ranks_below_a_loser():
    result = run(*LADDER, bid("C", 1, 0))
    assert order(result) == ["house", "C", "B", "A"]
    assert "house_early" in interpretation_keys(result)


def test_without_a_sale_members_are_still_ranked_and_the_house_goes_last():
    result = run(*LADDER, lots=[lot(decision="fail")])
    assert order(result) == ["C", "B", "A", "house"]
    assert {"ranked_without_sale", "house_last"} <= interpretation_keys(result)


def test_equal_rank_prices_share_a_step():
    assert order(run(*LADDER[:2], bid("C", 20, -15), bid("C", 20, -25))) == ["B C", "house", "A"]


def test_the_rank_price_runs_across_lots_and_currencies_failed_lots_too():
    lots = [lot(), lot("2", currency="EUR", fx="2", excused=["A", "C"])]
    result = run(*LADDER, bid("B", 60, -50, "2"), lots=lots)
    assert result["parties"]["B"]["rank_price"] == "-68.00"  # (40 × −20 + 60 × −100) / 100


def test_iceu_2020_weighs_bid_prices_and_lets_the_clearing_price_stand_in():
    lots = [lot(), lot("2", margin="300", excused=["B", "C"])]
    result = run(*LADDER, bid("A", 100, -40, "2"), bid("B", 9, -999, "2"), rulebook="iceu-2020", lots=lots)
    assert result["parties"]["B"]["rank_price"] == "-35.00"  # −20 / 4 + −40 × 3 / 4
    assert {"clearing_price_stands_in", "one_ranking"} <= interpretation_keys(result)


def test_a_transfer_passes_the_affiliates_place_and_breach_but_not_the_other_way():
    def members(a=False, d=False):
        return [member("A", in_breach=a), "B", "C", member("D", transfers_to="A", in_breach=d)]

    assert order(run(*LADDER, members=members())) == ["C", "B", "house", "A D"]
    assert run(*LADDER, members=members(a=True))["non_bidders"] == ["A", "D"]
    assert run(*LADDER, members=members(d=True))["non_bidders"] == ["D"]
