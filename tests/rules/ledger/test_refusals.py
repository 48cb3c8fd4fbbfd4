import copy
import json
import random

import pytest

from dmsite.conf import limits
from dmsite.errors import Refused
from tests.rules.cases import customer
from tests.rules.ledger.ledgers import auction, default, ledger, old_release, replenishment, statement
from waterfall.replay_command import main
from waterfall.rules import replay

MISSING = object()
GOOD = ledger(
    default(customer_accounts={"c": "10"}),
    auction("A1", 50, {"A": 0, "B": -200, "Y": 0}, direct_customers=customer("K"), options=[]),
    default("D2", "Y", rulebook="icsg"),
    auction("A2", 5, {"A": 0, "B": -1}, of="D2", members=[{"id": name, "fund": "100"} for name in "ABY"]),
    statement("S1", 5, order_of="A1"),
    replenishment("B", 10),
    {"type": "register", "house": {"fund": "1"}, "members": [{"id": "A", "margin": {"g": "1"}}]},
    {"type": "figures", "default": "D1", "customer_accounts": {"c": "20"}},
    {"type": "balances", "to_replenish": {"A": {"fund": "1"}}, "in_default": ["Q"], "assessed": {"A": "1"}},
    old_release("A3", 5),
    house={"initial": "5"},
    cooling_off={"days": 30, "longest_days": 90, "multiple": "1.5"},
)


def changed(path, value, source=GOOD):
    file = row = copy.deepcopy(source)
    *parents, last = (
        int(part) if part.isdigit() else part for part in path.replace("[", ".").replace("]", "").split(".")
    )
    for part in parents:
        row = row[part]
    if value is MISSING:
        del row[last]
    else:
        row[last] = value
    return file


def errors(file):
    with pytest.raises(Refused) as refusal:
        replay(file)
    return refusal.value.errors


@pytest.mark.parametrize(
    ("path", "value", "below", "words"),
    [
        ("kind", MISSING, "", "required"),
        ("kind", "case", "", "one of ledger"),
        ("format", 2, "", "format 1"),
        ("currency", "XXQ", "", "no ISO 4217"),
        ("rulebook", "icsg", "", "no such field"),
        ("members", MISSING, "", "required"),
        ("events", MISSING, "", "required"),
        ("events", {}, "", "a list"),
        ("house.initial", "-1", "", "negative"),
        ("house.margin", "1", "", "no such field"),
        ("members[0].fund", "0.001", "", "2 decimals"),
        ("members[0].fund_used", "1", "", "no such field"),
        ("members[0].in_breach", True, "", "no such field"),
        ("cooling_off.days", "1.5", "", "no decimals"),
        ("cooling_off.longest_days", MISSING, "", "required"),
        ("cooling_off.multiple", "-1", "", "negative"),
        ("events[5]", "text", "", "an object"),
        ("events[0].type", "sale", "", "one of"),
        ("events[4].date", "2027-02-28", "", "earlier"),
        ("events[4].date", "2027-02-30", "", "a date"),
        ("events[4].date", "20270301", "", "a date"),
        ("events[4].date", MISSING, "", "required"),
        ("events[0].rulebook", "cme", "", "one of"),
        ("events[0].margin", "1e30", "", "18 digits"),
        ("events[0].customer_accounts.house", "1", "", "cannot be called"),
        ("events[2].member", "X", "", "in default already"),
        ("events[2].member", "Q", "", "no member"),
        ("events[4].id", "D1", "", "twice"),
        ("events[4].id", "A2", "", "twice"),
        ("events[1].default", "D2", "", "no default"),
        ("events[1].follows", "A1", "", "no earlier auction"),
        ("events[3].follows", "A1", "", "another default"),
        ("events[4].order_of", "A2", "", "another default"),
        ("events[4].order_of", "A3", "", "no earlier"),
        ("events[4].order_of", "D1", "", "no earlier"),
        ("events[4].costs[0].amount", MISSING, "", "required"),
        ("events[4].costs[0].amount", "NaN", "", "decimal number"),
        ("events[3].costs[0].account", "c", "", "no account"),
        ("events[1].lots", MISSING, "", "required"),
        ("events[1].other_losses", "1", "", "no such field"),
        ("events[1].options", ["no_ranking"], "[0]", "does not have"),
        ("events[1].lots[0].fill", "101", "", "above 100"),
        ("events[1].lots[0].accounts", {"house": "0", "c": 0}, "", "above 0"),
        ("events[1].lots[0].accounts", {"house": "-1"}, ".house", "negative"),
        ("events[1].lots[0].accounts", {"d": "1"}, ".d", "no account"),
        ("events[1].bids[0].bidder", "X", "", "in default"),
        ("events[3].bids[0].bidder", "Y", "", "in default"),
        ("events[3].members[0].fund_used", "0", "", "no such field"),
        ("events[3].members[0].wwr_fund", "1", "", "wrong-way"),
        ("events[5].amount", "0", "", "above 0"),
        ("events[5].amount", "55.01", "", "more than the USD 55.00"),
        ("events[5].payer", "Q", "", "no member"),
        ("events[5].resource", "initial", "", "must be fund"),
        ("events[5].resource", "assessment", "", "one of"),
        ("events[6].members[0].id", "house", "", "reserved"),
        ("events[7].default", "D9", "", "no default"),
        ("events[8].to_replenish.A.assessment", "1", "", "never replenished"),
        ("events[9].given[0].order", "A2", "", "no auction"),
        ("events[9].order.steps[0].portions.defaulter.end", "3/2", None, "at most 1"),
        ("events[9].order.steps[0].portions.defaulter.end", "1/0", "", "a fraction"),
    ],
)
def test_one_error_gets_one_line_that_names_its_field(path, value, below, words):
    (error,) = errors(changed(path, value))
    assert error.field == (path.rpartition(".")[0] if below is None else path + below)
    assert words in error.message


def test_a_given_return_cannot_be_for_more_than_was_taken():
    given = [{"kind": "return", "step": "all_funds", "amounts": {"A": {"fund": "10.01"}}}]
    (error,) = errors(ledger(default(), statement("S1", 10), statement("S2", 0, given=given), members="AX"))
    assert error.field == "events[2].given[0].amounts"


def test_an_account_with_a_loss_cannot_be_taken_away():
    file = changed("events[7].customer_accounts", {}, changed("events[4].costs[0].account", "c"))
    assert [error.field for error in errors(file)] == ["events[7].customer_accounts"]


def test_a_ledger_past_a_limit_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "LEDGER_EVENTS", 9)
    assert [str(error) for error in errors(GOOD)] == ["events: There are 10 entries, and the limit is 9."]


def test_the_command_replays_a_ledger_or_lists_every_error(tmp_path, capsys):
    path = tmp_path / "ledger.json"
    path.write_text(json.dumps(GOOD))
    assert main([str(path)]) == 0
    assert json.loads(capsys.readouterr().out)["defaults"]["D2"]["loss"] == "5.00"
    fields = ["house.initial", "events[0].margin", "events[1].bids[1].size", "events[4].order_of"]
    file = GOOD
    for field in fields:
        file = changed(field, "-1", file)
    path.write_text(json.dumps(file))
    assert main([str(path)]) == 2
    printed = capsys.readouterr()
    assert (printed.out, [line.split(": ")[1] for line in printed.err.splitlines()]) == ("", fields)


def paths(value, prefix=""):
    children = (
        value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    )
    for key, child in children:
        yield f"{prefix}{key}"
        yield from paths(child, f"{prefix}{key}.")


def test_any_wrong_value_gives_a_result_or_a_refusal_that_names_a_field():
    wrong = [
        MISSING,
        None,
        "",
        "house",
        "-1",
        "A1",
        "\ud800",
        "9" * 18,
        0,
        True,
        [],
        [[]],
        [{}],
        {},
        {"house": {}},
    ]
    dice = random.Random(1)
    for path in paths(GOOD):
        for value in dice.sample(wrong, 2):
            try:
                json.dumps(replay(changed(path, value)))
            except Refused as refusal:
                found = refusal.errors
            else:
                found = []
            assert all(error.field and "\n" not in str(error) for error in found), (path, value)
