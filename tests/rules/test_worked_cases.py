import pytest

from tests.rules.cases import NAMES, OPTION_NAMES, load_case, public_result
from waterfall.rules import replay


@pytest.mark.parametrize("name", NAMES + OPTION_NAMES)
def test_case_gives_its_expected_result(name):
    assert public_result(replay(load_case(name))) == public_result(load_case(f"{name}.expected"))
