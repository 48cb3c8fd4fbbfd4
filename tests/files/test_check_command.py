import json
import os
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import pytest

from auctions.files.check_command import main

SAMPLES = Path(__file__).parent.parent / "samples"
NUMBERS = {"size", "cash", "price", "fund", "assessment", "quantity", "margin", "mark", "energy", "rates"}


def by_value(text):
    def numbers(row):
        return {k: Decimal(v) if k in NUMBERS and isinstance(v, str) else v for k, v in row.items()}

    return json.loads(text, object_hook=numbers)


@pytest.mark.parametrize(
    ("kind", "name", "expected"),
    [
        ("bids", "bids.csv", "bids"),
        ("members", "members.csv", "members"),
        ("positions", "positions.csv", "positions"),
        ("bids", "as-typed/published-form.xlsx", "bids"),
        ("bids", "as-typed/german-excel.csv", "bids"),
        ("bids", "as-typed/unicode-text.txt", "bids"),
        ("bids", "as-typed/signed-prices.csv", "as-typed/signed-prices"),
    ],
)
def test_a_sample_gives_its_stated_rows(capsys, kind, name, expected):
    assert main([kind, str(SAMPLES / name)]) == 0
    stated = (SAMPLES / f"{expected}.expected.json").read_text(encoding="utf-8")
    assert by_value(capsys.readouterr().out) == by_value(stated)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("ambiguous.csv", ["C2", "250000 or 250", "--decimal-mark"]),
        ("two-signs.csv", ["Row 2", "always positive"]),
        ("referential.csv", ["Row 3", "best + 1"]),
        ("error-cell.xlsx", ["C3", "#REF!"]),
        ("absent.csv", ["absent.csv", "No such file"]),
    ],
)
def test_a_bad_sample_is_refused_whole(capsys, name, words):
    assert main(["bids", str(SAMPLES / "as-typed" / name)]) == 2
    printed = capsys.readouterr()
    assert printed.out == ""
    assert all(word in printed.err for word in words)


@pytest.mark.parametrize(("mark", "cash"), [("point", "-250"), ("comma", "-250000")])
def test_naming_the_decimal_mark_settles_an_ambiguous_file(capsys, mark, cash):
    assert main(["bids", str(SAMPLES / "as-typed/ambiguous.csv"), "--decimal-mark", mark]) == 0
    assert json.loads(capsys.readouterr().out) == [{"lot": "1", "size": "20", "cash": cash}]


def test_it_runs_without_settings_or_a_home(tmp_path):
    settings = {"DMS_HOME": str(tmp_path / "home"), "DJANGO_SETTINGS_MODULE": "absent"}
    done = subprocess.run(
        [sys.executable, "-c", "from dmsite.cli import main; main()", "check", "members", "-"],
        input=(SAMPLES / "members.csv").read_bytes(),
        env=os.environ | settings,
        capture_output=True,
    )
    assert (done.returncode, done.stderr) == (0, b"")
    assert [member["id"] for member in json.loads(done.stdout)] == ["007", "NA", "CDR"]
    assert not (tmp_path / "home").exists()
