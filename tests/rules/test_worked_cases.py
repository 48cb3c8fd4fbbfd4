import pytest

from tests.rules.cases import NAMES, load, public
from waterfall.rules import replay


@pytest.mark.parametrize("name", NAMES)
def test_case_gives_its_expected_result(name):
    assert public(replay(load(name))) == public(load(f"{name}.expected"))
