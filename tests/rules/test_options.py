import json
from collections import Counter
from decimal import Decimal
from functools import cache

import pytest

from auctions.rules import RULEBOOKS, case_errors
from tests.rules.cases import (
    OPTION_NAMES,
    all_or_nothing_bid,
    bid,
    case,
    customer,
    interpretation_keys,
    load_case,
    lot,
    member,
    public_result,
)
from tests.rules.random_cases import OPTIONS, PARTY_IDS, random_case, random_case_with_options
from tests.rules.reference import Reference
from tests.rules.test_explanations import all_told
from waterfall.rules import own_part, replay
from waterfall.rules.option_effects import option_effects


@cache
def played():
    sources = [*map(load_case, OPTION_NAMES), *map(random_case_with_options, range(750))]
    return [(source, replay(source)) for source in sources]


def totals(charges):
    return Counter({payer: sum(map(Decimal, paid.values())) for payer, paid in charges.items()})


@pytest.mark.slow
def test_mixtures_of_options_agree_with_the_naive_reference():
    for source, result in played():
        assert public_result(result) == Reference(source).result(), json.dumps(source)


@pytest.mark.slow
def test_the_effects_are_those_of_replaying_with_each_option_the_other_way():
    mattered = set()
    for source, result in played():
        expected, charged = {}, totals(result["charges"])
        for name in OPTIONS[source["rulebook"]]:
            other = totals(replay(source | {"options": list({*source["options"]} ^ {name})})["charges"])
            if moved := {
                payer: other[payer] - charged[payer]
                for payer in other | charged
                if other[payer] != charged[payer]
            }:
                expected[name] = moved
        found = {
            each.option: {one.payer: one.more for one in each.changes} for each in option_effects(source)
        }
        assert found == expected, json.dumps(source)
        mattered |= found.keys()
    assert mattered == {name for names in OPTIONS.values() for name in names}


@pytest.mark.slow
def test_every_mixture_can_be_explained_and_a_firm_hears_of_no_other():
    for source, result in played()[:250]:
        for party in result["parties"]:
            assert party in all_told(source, result, party, own=False)
            seen = json.dumps(own_part(source, result, party), ensure_ascii=False)
            seen += all_told(source, result, party, own=True)
            assert not [each for each in PARTY_IDS if each != party and each in seen]


def test_each_rulebook_offers_its_own_options():
    assert {name: set(row.offered_options) for name, row in RULEBOOKS.items()} == {
        name: set(options) for name, options in OPTIONS.items()
    }


def test_an_empty_list_of_options_changes_nothing():
    for source in map(random_case, range(20)):
        assert replay(source | {"options": []}) == replay(source)
        assert "options" not in replay(source)


@pytest.mark.parametrize(
    ("options", "field", "message"),
    [
        (["no_such"], "options[0]", 'There is no option "no_such".'),
        ([["no_ranking"]], "options[0]", 'There is no option "<list>".'),
        (["no_ranking", "no_ranking"], "options[1]", 'The option "no_ranking" is given twice.'),
        (
            ["customer_win_counts"],
            "options[0]",
            'ICE Clear Singapore does not have the option "customer_win_counts".',
        ),
        ("no_ranking", "options", "This must be a list."),
    ],
)
def test_a_bad_option_is_refused(options, field, message):
    errors = case_errors(case(rulebook="icsg", options=options))
    assert [(error.field, error.message) for error in errors] == [(field, message)]


@pytest.mark.parametrize(
    ("options", "full_price"),
    [
        ([], "-50.00"),
        (["thresholds_from_price_paid"], "-50.00"),
        (["thresholds_without_all_or_nothing"], "-90.00"),
        (["thresholds_from_price_paid", "thresholds_without_all_or_nothing"], "-10.00"),
    ],
)
def test_the_two_threshold_options_combine(options, full_price):
    bids = bid("A", 50, -10), bid("A", 20, -90), all_or_nothing_bid("B", -50)
    result = replay(case(*bids, lots=[lot(fill="40")], options=options))
    assert result["lots"]["1"]["thresholds"]["full_price"] == full_price


def test_a_member_that_missed_in_part_is_not_shown_the_lowest_bid_that_stands_in_for_its_own():
    members = [member(code, margin={"g": "1", "h": "3"}) for code in "AB"]
    bids = bid("A", 100, -137), bid("A", 100, 0, lot="2"), bid("B", 100, 0, lot="2"), bid("X", 100, -1)
    source = case(*bids, rulebook="iceu-2020", members=members, lots=[lot(), lot("2", group="h")])
    source |= {"options": ["miss_costs_its_group"], "direct_customers": customer()}
    result = replay(source)
    assert (result["parties"]["B"]["missed_part"], result["parties"]["B"]["rank_price"]) == (
        "0.250000",
        "-68.50",
    )
    assert "rank_price" not in own_part(source, result, "B")["parties"]["B"]
    told = all_told(source, result, "B", own=True)
    assert "25% of its margin in the groups missed" in told
    assert not [figure for figure in ("137", "68.5") if figure in told]


def test_a_result_names_its_options_in_place_of_the_interpretations_that_they_replace():
    source = load_case("options/miss-costs-its-group")
    result = replay(source)
    assert [(each["key"], each["paragraph"]) for each in result["options"]] == [
        ("miss_costs_its_group", "1.3, 3.1")
    ]
    assert "miss_juniorizes_all" not in interpretation_keys(result)
    assert "miss_juniorizes_all" in interpretation_keys(replay(source | {"options": []}))
