import json
import os
import subprocess
import sys

import pytest

from tests.rules.cases import FOLDER, load_case, public_result
from waterfall.replay_command import main

CASE = FOLDER / "icc-tranches.json"
EXPECTED = public_result(load_case("icc-tranches.expected"))


def test_it_runs_without_django():
    program = "import sys; sys.modules['django'] = None; from dmsite.cli import main; main()"
    environment = {name: value for name, value in os.environ.items() if name != "DJANGO_SETTINGS_MODULE"}
    command = [sys.executable, "-c", program, "replay", "-"]
    done = subprocess.run(command, input=CASE.read_bytes(), capture_output=True, env=environment, check=True)
    assert public_result(json.loads(done.stdout)) == EXPECTED


def test_several_files_give_a_line_each(capsys):
    assert main([str(FOLDER / "icsg-sequence.json"), str(CASE)]) == 0
    assert [json.loads(line)["rulebook"] for line in capsys.readouterr().out.splitlines()] == [
        "icsg",
        "icc-2023",
    ]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_a_file_saved_on_windows_is_read(encoding, tmp_path, capsys):
    (path := tmp_path / "case.json").write_text(CASE.read_text(), encoding=encoding)
    assert main([str(path)]) == 0
    assert public_result(json.loads(capsys.readouterr().out)) == EXPECTED


def with_losses(text):
    return CASE.read_text().replace('"82000000"', text).encode()


def test_a_json_number_is_read_exactly(tmp_path, capsys):
    (path := tmp_path / "case.json").write_bytes(with_losses("123456789012345678.91"))
    assert main([str(path)]) == 0
    assert json.loads(capsys.readouterr().out)["other_losses"] == "123456789012345678.91"


BAD = {
    "empty": (b"", "not JSON"),
    "cut short": (b'{"format": 1', "line 1, column 13"),
    "binary": (b"PK\x03\x04\xff\xfe\xfd", "not UTF-8"),
    "a list": (b"[]", "must be a JSON object"),
    "deep": (b"[" * 200_000, "nested too deeply"),
    "repeated key": (with_losses('"1", "other_losses": "2"'), "other_losses: This field is given twice"),
    "NaN": (with_losses("NaN"), "other_losses: The number must be finite"),
    "huge exponent": (with_losses("1e" + "9" * 40), "other_losses: A number may have at most 18"),
    "huge integer": (with_losses("9" * 5000), "other_losses: A number may have at most 18"),
    "lone surrogate": (with_losses('"1", "\\ud800": 1'), "\\ud800: There is no such field"),
}


@pytest.mark.parametrize("name", BAD)
def test_a_bad_file_gets_status_2_and_one_line(name, tmp_path, capsys):
    content, message = BAD[name]
    (path := tmp_path / "case.json").write_bytes(content)
    assert main([str(path)]) == 2
    output, errors = capsys.readouterr()
    assert (output, errors.count("\n")) == ("", 1)
    assert message in errors


def test_a_missing_file_or_a_folder_is_named(tmp_path, capsys):
    assert main([str(CASE), str(tmp_path / "none.json"), str(tmp_path)]) == 2
    first, second = capsys.readouterr().err.splitlines()
    assert "none.json: The file cannot be read" in first
    assert second.startswith(f"{tmp_path}: ")


def test_help_and_usage(capsys):
    assert (main(["--help"]), main([])) == (0, 2)
    assert "CASE.json" in capsys.readouterr().out
