import json
from pathlib import Path

from waterfall.rules import READINGS, replay

DOCS = Path(__file__).parents[2] / "docs"


def test_the_manual_has_every_reading_word_for_word():
    page = (DOCS / "rules.md").read_text(encoding="utf-8")
    assert [key for key, text in READINGS.items() if f"`{key}`" not in page or text not in page] == []


def test_the_manuals_case_gives_the_charges_that_it_describes():
    example = (DOCS / "case-format.md").read_text(encoding="utf-8").split("```json")[1].split("```")[0]
    charges = replay(json.loads(example))["charges"]
    assert charges == {"defaulter": {"margin": "3000000.00"}, "B": {"fund": "1000000.00"}}
