"""DMS_DRILL_SEEDS=500 runs many more."""

import os

import pytest

from tests.rules.random_cases import random_case
from tests.waterfall.drills.factories import Drill, comparable_result
from waterfall.rules import replay
from waterfall.verification.verify import verify


@pytest.mark.django_db
@pytest.mark.parametrize("seed", range(int(os.environ.get("DMS_DRILL_SEEDS", 15))))
def test_a_drill_of_an_awkward_case_gives_its_result_and_verifies(seed):
    case = random_case(seed)
    assert comparable_result(Drill(case).close()) == comparable_result(replay(case))
    assert verify().results == 1
