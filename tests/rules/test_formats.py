"""The declared types of a case and a result match the JSON that the rules read and write."""

from decimal import Decimal
from types import UnionType
from typing import Literal, get_args, get_origin, get_type_hints, is_typeddict

import pytest

from tests.rules.cases import bid, case, lot
from tests.rules.random_cases import random_case
from waterfall.rules import loss_from_payments, own_part, replay
from waterfall.rules.result_format import OwnPart, ResultData


def assert_is(value, kind):
    origin, arguments = get_origin(kind), get_args(kind)
    if is_typeddict(kind):
        fields = get_type_hints(kind)
        assert kind.__required_keys__ <= value.keys() <= fields.keys()
        for name, item in value.items():
            assert_is(item, fields[name])
    elif origin in (dict, list):
        assert type(value) is origin
        for item in value.values() if origin is dict else value:
            assert_is(item, arguments[-1])
    elif origin is Literal:
        assert value in arguments
    else:
        assert type(value) in (arguments if origin is UnionType else (kind,))


@pytest.mark.parametrize("seed", range(40))
def test_a_result_and_each_firms_part_have_the_declared_fields(seed):
    source = random_case(seed)
    result = replay(source)
    assert_is(result, ResultData)
    for party in result["parties"]:
        assert_is(own_part(source, result, party), OwnPart)


def test_the_loss_is_the_sum_of_the_payments_converted_lot_by_lot():
    lots = [lot("1", currency="EUR", fx="1.005"), lot("2")]
    source = case(bid("A", 100, -1), lots=lots, other_losses="10")
    # EUR −1.00 − 1.00 = −2.00, which is USD −2.01. Converted one by one, they would make −2.00 or −2.02.
    payments = [("1", Decimal("-1.00")), ("1", Decimal("-1.00")), ("2", Decimal("3.50"))]
    assert loss_from_payments(source, payments) == Decimal("8.51")
