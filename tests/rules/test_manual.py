import json
from pathlib import Path

from waterfall.rules import replay

DOCS = Path(__file__).parents[2] / "docs"


def test_the_manuals_case_gives_the_charges_that_it_describes():
    example = (DOCS / "case-format.md").read_text(encoding="utf-8").split("```json")[1].split("```")[0]
    charges = replay(json.loads(example))["charges"]
    assert charges == {"defaulter": {"margin": "3000000.00"}, "B": {"fund": "1000000.00"}}
