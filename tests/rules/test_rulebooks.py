"""What a new rulebook, or a new member of one of its enums, must fill in."""

import re
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import get_args

import pytest

from auctions import labels
from auctions.rules import RULEBOOKS, CommitteeTopic, ExcusalGround
from auctions.rules.case_format import BidAccount


@pytest.mark.parametrize(
    ("table", "keys"),
    [
        (labels.GROUND_LABELS, ExcusalGround),
        (labels.TOPIC_LABELS, CommitteeTopic),
        (labels.ACCOUNT_LABELS, get_args(BidAccount)),
    ],
)
def test_every_member_of_an_enum_has_its_text(table, keys):
    assert set(table) == set(keys)


@pytest.mark.parametrize("rulebook", RULEBOOKS.values(), ids=RULEBOOKS)
def test_a_rulebook_either_gives_standings_or_ranks_its_members(rulebook):
    assert rulebook.has_standings == (rulebook.ranking is None)


def test_which_rulebooks_weigh_lots_and_need_groups():
    assert [key for key, row in RULEBOOKS.items() if row.weighs_lots] == ["icc-2019", "icc-2023", "iceu-2020"]
    assert [key for key, row in RULEBOOKS.items() if row.needs_groups] == ["iceu-2020"]


@pytest.mark.parametrize(
    ("field", "question"),
    [("order", "has_standings"), ("ranking", "weighs_lots"), ("weight", "needs_groups")],
)
def test_a_value_that_no_branch_handles_is_an_error(field, question):
    with pytest.raises(AssertionError, match="unreachable"):
        getattr(replace(RULEBOOKS["icsg"], **{field: "new"}), question)


@pytest.mark.parametrize(
    ("minutes", "words"),
    [(1, "a minute"), (15, "15 minutes"), (60, "an hour"), (90, "90 minutes"), (720, "12 hours")],
)
def test_a_period_in_words(minutes, words):
    assert labels.format_duration(timedelta(minutes=minutes)) == words


def test_no_code_compares_with_one_member_of_a_rulebooks_enum():
    """Such a test would silently be false for a new member. An exhaustive `match` makes mypy report it."""
    comparison = re.compile(r"(==|!=|\bis|\bis not) (Order|Ranking|Weight)\.")
    root = Path(__file__).parents[2]
    files = [path for app in ("auctions", "waterfall") for path in (root / app).rglob("*.py")]
    assert files
    assert [path for path in files if comparison.search(path.read_text())] == []
