"""docs/terms.md must keep up with the code and the tests that it names."""

import re
from pathlib import Path

from waterfall.rules import INTERPRETATIONS

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs/terms.md").read_text(encoding="utf-8")
PARAGRAPHS = [
    [cell.strip() for cell in line.split("|")[1:-1]]
    for line in PAGE.partition("## Interpretations")[0].splitlines()
    if line.startswith("| ") and not line.startswith("| ICC |")
]


def numbers(last_in_section):
    return [f"{section}.{n}" for section, last in last_in_section.items() for n in range(1, last + 1)]


def test_every_path_exists():
    paths = set(re.findall(r"`(\w+/[\w./-]*)`", PAGE))
    assert len(paths) > 50
    assert [path for path in paths if not (ROOT / path).exists()] == []


def test_every_operative_paragraph_has_its_row():
    icc = [row[0].split()[0] for row in PARAGRAPHS if row[0]]
    assert icc == [*numbers({2: 12, 3: 12, 4: 4, 5: 10, 6: 6}), "7.5", "7.7"]
    others = set(re.findall(r"\d\.\d+", " ".join(row[1] for row in PARAGRAPHS)))
    assert others == {*numbers({2: 12, 3: 9, 4: 4, 5: 10, 6: 6, 7: 5}), "7.7", "8.5", "8.7"}


def test_every_row_names_a_test_or_is_no_job_for_software():
    unproved = [row for row in PARAGRAPHS if "/test_" not in row[4] and "No job for software" not in row[3]]
    assert unproved == []


def test_every_interpretation_of_the_arithmetic_is_here_word_for_word_and_nowhere_else():
    assert dict(re.findall(r"^\| `(\w+)` \| [^|]+ \| ([^|]+) \|$", PAGE, re.MULTILINE)) == INTERPRETATIONS
    manual = " ".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs").glob("*.md"))
    assert [key for key, text in INTERPRETATIONS.items() if manual.count(text) != 1] == []


def test_every_interpretation_that_the_code_marks_is_listed():
    marked = [
        str(path.relative_to(ROOT))
        for app in ("members", "auctions", "waterfall")
        for path in (ROOT / app).rglob("*.py")
        if re.search(r"^\s*(# )?(An i|I)nterpretation: ", path.read_text(encoding="utf-8"), re.MULTILINE)
    ]
    listed = PAGE.partition("### Interpretations of the procedure")[2]
    assert marked
    assert [path for path in marked if f"`{path}`" not in listed] == []
