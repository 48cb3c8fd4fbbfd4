import json

from tests.rules.cases import bid, case, customer, load_case, lot, member
from tests.rules.random_cases import PARTY_IDS, random_case
from waterfall.rules import explain_allocation, explain_charge, explain_requirement, own_part, replay

ICC = load_case("icc-tranches")


def told(steps):
    return " ".join(f"{step.text} [{step.paragraph}]" for step in steps)


def all_told(source, result, party, *, own):
    steps = explain_charge(source, result, party, own=own)
    for each in source["lots"]:
        steps += explain_requirement(source, each["id"], party, own=own)
    for each in source["bids"]:
        steps += explain_allocation(source, result, each["id"], own=own) if each["bidder"] == party else []
    return told(steps)


def test_a_requirement_gives_its_numbers_and_paragraphs():
    text = told(explain_requirement(ICC, "1", "B", own=False))
    for part in ("120% of the lot", "USD 20,000,000.00, out of USD 100,000,000.00", "24% of lot 1. [2.2]"):
        assert part in text
    assert "excused from this lot, so its own figure is 0%. [2.4]" in told(
        explain_requirement(ICC, "2", "D", own=True)
    )


def test_an_allocation_shows_the_sharing_at_the_clearing_price():
    text = told(explain_allocation(ICC, replay(ICC), "B-1", own=False))
    assert "(100% − 71%) × 50% / 50% = 29%. [5.4]" in text
    assert "receives USD 5,800,000.00" in text


def test_a_charge_goes_from_the_standing_to_the_last_cent():
    text = told(explain_charge(ICC, replay(ICC), "C", own=False))
    for part in (
        "split: 50%",
        "37.5% of the fund is subordinate: USD 7,500,000.00",
        "USD 15,132,743.36 in all",
    ):
        assert part in text


def test_each_rulebook_cites_its_own_text():
    for rulebook, paragraph in (("icc-2019", "3.3(i)"), ("icsg", "7.1"), ("iceu-2020", "3.1")):
        source = case(bid("A", 100, 0), rulebook=rulebook)
        assert f"fell short. [{paragraph}]" in told(explain_charge(source, replay(source), "B", own=True))


def test_every_figure_can_be_explained_and_a_firm_hears_of_no_other():
    for seed in range(150):
        source = random_case(seed)
        result = replay(source)
        assert "The clearing house" in told(explain_charge(source, result, "house", own=False))
        for party in result["parties"]:
            assert party in all_told(source, result, party, own=False)
            part = own_part(source, result, party)
            seen = json.dumps(part, ensure_ascii=False) + all_told(source, result, party, own=True)
            others = [each["id"] for each in source["bids"] if each["bidder"] != party]
            assert not [each for each in (*PARTY_IDS, *others) if each != party and each in seen]
            assert not [word for word in ("reserve", "maximum", "limit", '"loss"', '"used"') if word in seen]


def test_a_firm_keeps_its_own_figures():
    part = own_part(ICC, replay(ICC), "C")
    assert part["charges"] == {"C": {"fund": "15132743.36"}}
    assert part["lots"]["1"]["standings"] == {"C": "split"}
    assert [(step["state"], step["available"], step["charged"]) for step in part["steps"][:2]] == [
        ("used_up", "7500000.00", "7500000.00"),
        ("part_used", "12500000.00", "7632743.36"),
    ]


def test_with_two_members_no_total_gives_the_other_away():
    members, lots = [member("A", 300), member("B", 477)], [lot(coverage="111")]
    source = case(bid("A", 60, 0), bid("B", 83, 0), members=members, lots=lots, other_losses="259")
    text = all_told(source, replay(source), "A", own=True)
    assert not [figure for figure in ("477", "777", "111", "83%", "143", "259") if figure in text]


def test_a_firms_own_figures_do_not_give_away_its_affiliates_or_customers_price():
    members = ["A", member("B", transfers_to="A"), "C"]
    source = case(bid("X", 90, -137), bid("C", 90, -5), rulebook="icsg", members=members)
    source |= {"direct_customers": customer(), "lots": [lot(fill="50")]}
    result = replay(source)
    for party in "AB":
        assert result["parties"][party]["rank_price"] == "-137.00"
        assert "137" not in json.dumps(own_part(source, result, party)) + all_told(
            source, result, party, own=True
        )
