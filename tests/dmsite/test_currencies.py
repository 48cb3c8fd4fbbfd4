import json
from pathlib import Path

from dmsite.money import MINOR_PLACES
from waterfall.rules import replay

HERE = Path(__file__).parent


def test_the_table_only_grows():
    known = (entry.split(":") for entry in (HERE / "known_currencies.txt").read_text().split())
    assert {code: int(places) for code, places in known}.items() <= MINOR_PLACES.items()


def test_a_case_in_a_withdrawn_currency_replays_as_it_does_in_dollars():
    text = (HERE.parent / "cases" / "icc-tranches.json").read_text()
    assert '"USD"' in text
    in_leva = replay(json.loads(text.replace('"USD"', '"BGN"')))
    assert json.dumps(in_leva) == json.dumps(replay(json.loads(text))).replace("USD", "BGN")
