from decimal import Decimal

from tests.rules.cases import all_or_nothing_bid, bid, case, load_case, lot
from tests.rules.random_cases import random_case
from waterfall.rules import (
    charge_differences,
    loss_by_fill,
    loss_curves,
    replay,
    review_hints,
    summarize_layers,
    unsold_at_mark,
)

BOOK = bid("A", "60.5", -100), bid("B", 30, -200)


def test_the_loss_at_each_fill_with_the_rest_at_its_mark():
    source = case(
        *BOOK, all_or_nothing_bid("B", -400), resources={"defaulter_margin": "50", "house_initial": "100"}
    )
    curve = loss_by_fill(source, "1", {"1": Decimal(-80)})
    points = {Decimal(each["fill"]): (each["loss"], each["marked_loss"]) for each in curve["points"]}
    assert len(points) == 103
    assert points[0] == ("0.00", "80.00")
    assert points[Decimal("60.5")] == ("60.50", "92.10")
    assert points[61] == ("122.00", "153.20")
    assert points[91] == (None, None)
    assert points[100] == ("400.00", "400.00")
    # The payment is rounded, so 49.995 already counts as 50.00.
    assert [(each["key"], each["fill"], each["marked_fill"]) for each in curve["layers"][:3]] == [
        ("defaulter_margin", "49.9950", "0.0000"),
        ("house_initial", "74.9975", "60.5001"),
        ("member_funds", None, None),
    ]


def test_without_a_mark_selling_less_has_no_marked_loss():
    curve = loss_by_fill(case(*BOOK), "1", {})
    assert curve["most_fill"] == "90.5000"
    assert {each["marked_loss"] for each in curve["points"]} == {None}


def test_every_point_of_a_curve_is_what_a_replay_at_that_fill_gives():
    for seed in range(40):
        source, marks = random_case(seed), {"0": Decimal("-33.3"), "1": Decimal(5), "2": Decimal(0)}
        for at, curve in enumerate(loss_curves(source, marks).values()):
            if source["lots"][at].get("decision") == "withdraw":
                continue
            for point in curve["points"][:0:-11]:
                lots = [*source["lots"]]
                lots[at] = {**lots[at], "fill": point["fill"], "decision": "clear"}
                result = replay({**source, "lots": lots})
                assert result["lots"][str(at)]["price"] == point["price"]
                if point["supplied"]:
                    assert point["loss"] == result["loss"]
                    assert point["marked_loss"] == unsold_at_mark(source, result, marks)["marked_loss"]


def test_what_is_unsold_is_valued_lot_by_lot():
    source = case(*BOOK, lots=[lot(fill="60", currency="EUR", fx="2"), lot("2", decision="withdraw")])
    assert unsold_at_mark(source, replay(source), {"1": Decimal(-50), "2": None}) == {
        "lots": {"1": {"unsold": "40.0000", "value": "-40.00"}, "2": {"unsold": "100.0000", "value": None}},
        "value": "-40.00",
        "marked_loss": "160.00",
        "unmarked": ["2"],
    }


def test_layers_take_the_house_out_of_a_step_that_it_shares():
    source = case(bid("A", 100, 0), bid("B", 50, -1), rulebook="icsg", other_losses="1300")
    rows = {
        row["key"]: row for row in summarize_layers(replay({**source, "resources": {"house_fund": "500"}}))
    }
    assert [rows["member_funds"][name] for name in ("available", "used", "left")] == [
        "2000.00",
        "1200.00",
        "800.00",
    ]
    assert (rows["house_fund"]["used"], rows["house_fund"]["runs_out_at"]) == ("100.00", "2500.00")


def test_differences_between_two_results_cover_payers_in_either():
    before, after = (replay(case(bid("A", 100, 0), other_losses=loss)) for loss in ("400", "1100"))
    assert {payer: each["difference"] for payer, each in charge_differences(before, after).items()} == {
        "A": "100.00",
        "B": "600.00",
    }
    assert charge_differences(after, before)["A"]["resources"] == {"fund": "-100.00"}


def noted(*bids, marks=None):
    source = case(*bids, members="ABCDEFG")
    return [(hint.kind, hint.bid) for hint in review_hints(source, replay(source), marks or {})]


HEALTHY = [bid(party, 40, -100 - 3 * at) for at, party in enumerate("ABCDE")]


def test_a_healthy_book_needs_no_second_look():
    assert noted(*HEALTHY, marks={"1": Decimal(-90)}) == []


def test_the_desk_points_out_odd_bids_until_they_are_excluded():
    assert noted(*HEALTHY, bid("F", 5, 104), bid("G", 5, -1040)) == [("wrong_sign", "b5"), ("outlier", "b6")]
    assert noted(*HEALTHY, bid("F", 5, 104, ruling="excluded")) == []
    assert noted(*HEALTHY, marks={"1": Decimal(400)}) == [("outlier", None)]


def test_the_desk_points_out_a_thin_book_a_dominant_winner_and_a_costly_tail():
    source = case(bid("A", 95, -100), bid("B", 10, -300))
    found = {hint.kind: hint.text for hint in review_hints(source, replay(source), {})}
    assert "2 bidders offer 105%" in found["thin_book"]
    assert "One bidder takes 95%" in found["dominant_winner"]
    assert "adds USD 200.00 to the loss. Compare a fill of 95%." in found["costly_tail"]


def test_the_published_wild_bid_is_pointed_out():
    source = load_case("published-icc-1")
    assert [hint.bid for hint in review_hints(source, replay(source), {}) if hint.kind == "outlier"][
        -1
    ] == "10"
