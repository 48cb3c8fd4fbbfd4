import copy
import random
from decimal import Decimal

import pytest

from auctions.rules import case_errors
from dmsite.conf import limits
from dmsite.errors import Refused
from tests.rules.cases import bid, case, customer, lot, member
from tests.rules.random_cases import random_case
from waterfall.rules import replay

GONE = object()


def changed(path, value, rulebook="icc-2023"):
    source = case(
        bid("A", 100, -5), rulebook=rulebook, direct_customers=customer(), resources={}, defaulter={}
    )
    *steps, name = path.replace("]", "").replace("[", ".").split(".")
    row = source
    for step in steps:
        row = row[int(step)] if step.isdigit() else row.setdefault(step, {})
    if value is GONE:
        del row[name]
    else:
        row[name] = value
    return source


REFUSED = {
    "format": [GONE, 2, True],
    "rulebook": [GONE, "icc", []],
    "currency": [GONE, "usd", "XAU"],
    "titel": ["x"],
    "title": [5, "\ud800"],
    "members": [GONE, {}],
    "lots": [GONE, [lot()] * (limits.LOTS + 1)],
    "other_losses": ["0.001", "NaN", float("inf"), Decimal("sNaN"), True, "1,000", "1_0", " 1", "١", "", []],
    "defaulter.specific_wwr": ["no"],
    "resources.house_fund": ["-1", "0.005", "1" + "0" * 18, 10**18, "1e999999999", "1e" + "9" * 30],
    "resources.other": ["1"],
    "members[1].id": [GONE, "", "A", "house", "defaulter", 7],
    "members[0].fund": ["-1"],
    "members[0].fund_used": ["1000.01"],
    "members[0].assessment_used": ["1000.01"],
    "members[0].margin.g": ["-1"],
    "members[0].transfers_to": ["A", "X", "Z"],
    "members[0].in_breach": [True],
    "direct_customers[0].id": ["A", "house"],
    "direct_customers[0].member": [GONE, "X"],
    "lots[0].currency": ["ABC"],
    "lots[0].fx": ["0", "-1"],
    "lots[0].margin": [GONE, "0"],
    "lots[0].coverage": ["99.9999", "150.0001", "0"],
    "lots[0].fill": ["0", "100.0001", "50.00001"],
    "lots[0].min_size": ["-1"],
    "lots[0].max_bids": [0, "1.5", True],
    "lots[0].decision": ["sell"],
    "lots[0].reserve_price": ["0"],
    "lots[0].maximum_price": ["0"],
    "lots[0].requirements": [{"A": "100", "B": "50.0001"}],
    "lots[0].requirements.Z": ["1"],
    "lots[0].requirements.A": ["-1"],
    "bids[0].bidder": [GONE, "Z"],
    "bids[0].lot": ["2", 1],
    "bids[0].size": [GONE, "0", "-1", "1.00001"],
    "bids[0].price": [GONE, "0." + "0" * 18 + "1"],
    "bids[0].cash": ["1"],
    "bids[0].account": ["sponsored", "client"],
    "bids[0].ruling": ["void"],
    "bids[0].all_or_nothing": [1],
    "bids[0].desk": [{}],
    "bids[0].note": ["x"],
}


@pytest.mark.parametrize("path", REFUSED)
def test_a_bad_field_is_refused_by_name(path):
    for value in REFUSED[path]:
        assert [error.field for error in case_errors(changed(path, value))][:1] == [path], value


@pytest.mark.parametrize(
    ("rulebook", "path", "value"),
    [
        ("icsg", "members[0].wwr_fund", "1"),
        ("icsg", "direct_customers[0].deposit", "1"),
        ("icsg", "bids[0].account", "sponsored"),
        ("iceu-2020", "lots[0].requirements.X", "1"),
        ("iceu-2020", "lots[0].group", GONE),
        ("iceu-2020", "lots[0].margin", GONE),
        ("icc-2019", "lots[0].juniorization", False),
    ],
)
def test_an_option_that_the_rulebook_lacks_is_refused(rulebook, path, value):
    assert [error.field for error in case_errors(changed(path, value, rulebook))] == [path]


def test_a_case_holds_1000_parties_and_500000_bids():
    members = [member(str(number)) for number in range(1_000)]
    assert not case_errors(case(members=members))
    for field, most, source in (
        ("members", "1,000", case(members=[*members, member("A")])),
        ("direct_customers", "1,000", case(members=[*members[1:], member("A")], direct_customers=customer())),
        ("bids", "500,000", case() | {"bids": [{}] * 500_001}),
    ):
        first = case_errors(source)[0]
        assert (first.field, most in first.message) == (field, True)


def test_every_error_is_listed_on_a_line_of_its_own():
    members = [member("A", transfers_to="B"), member("B", transfers_to="C"), "C"]
    source = case(bid("A", 1, 0, id="x"), bid("A", 1, 0, id="x"), members=members, **{"a\nb": 1})
    source["lots"] = [lot(currency="EUR", excused=["Z"]), lot(), 3]
    with pytest.raises(ValueError, match="chains") as refusal:
        replay(source)
    fields = "a\\nb members[0].transfers_to lots[0].fx lots[0].excused[0] lots[1].id lots[2] bids[1].id"
    assert [line.split(":")[0] for line in str(refusal.value).splitlines()] == fields.split()


@pytest.mark.parametrize("number", ["0.10", 0.1, Decimal("0.1"), "1e-1", "+.1", "0.1" + "0" * 30])
def test_numbers_are_read_exactly_however_they_are_written(number):
    assert replay(changed("other_losses", number))["loss"] == "5.10"


def test_fields_that_a_rulebook_does_not_use_are_ignored():
    plain = case(bid("A", 100, -5), rulebook="icsg", lots=[{"id": "1"}])
    members = [member("A", wwr_fund="0"), member("B", name=None)]
    busy = {
        **plain,
        "members": members,
        "lots": [lot(juniorization=True)],
        "defaulter": {"specific_wwr": True},
    }
    assert replay(busy) == replay(plain)


def slots(value):
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from slots(value[key])


def test_a_damaged_case_is_replayed_or_refused_and_never_crashes():
    dice, refused = random.Random(3), 0
    junk = [None, True, 0, -1, 1.5, "", "x", "<A>", "100", "0", [], [[]], {}, {"a": {}}, "withdraw", "JPY"]
    for seed in range(2000):
        source = copy.deepcopy(random_case(seed % 200))
        row, key = dice.choice(list(slots(source)))
        row[key] = dice.choice(junk)
        try:
            replay(source)
        except Refused:
            refused += 1
    assert 1000 < refused < 2000
