"""Every path, Python name and link in the manual must exist."""

import pkgutil
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
APPS = "dmsite|members|auctions|waterfall"
# `auctions/ID/...` is a route of the API, and `auctions.ID` a key of a ledger's result.
PATH = re.compile(rf"(?:{APPS}|tests|templates|static|docs)/(?!ID)[\w./-]*")
DOTTED_NAME = re.compile(rf"(?:{APPS})(?!\.ID)(?:\.\w+)+")
FILE_NAME = re.compile(r"\w+\.py")
CLASS_NAME = re.compile(r"(?:[A-Z][a-z]+){2,}")

every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)


def code_spans(page, pattern):
    return [span for span in re.findall(r"`([^`]+)`", prose(page)) if pattern.fullmatch(span)]


def anchors(page):
    headings = re.findall(r"^#+ (.+)$", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.fixture(scope="module")
def sources():
    return [path for folder in (*APPS.split("|"), "tests") for path in (ROOT / folder).rglob("*.py")]


@pytest.fixture(scope="module")
def words_in_code(sources):
    return {word for path in sources for word in re.findall(r"\w+", path.read_text(encoding="utf-8"))}


@pytest.mark.parametrize("pattern", [PATH, DOTTED_NAME, FILE_NAME, CLASS_NAME])
def test_each_pattern_finds_something_to_check(pattern):
    assert any(code_spans(page, pattern) for page in PAGES)


@every_page
def test_paths_exist(page, sources):
    file_names = {path.name for path in sources}
    assert [path for path in code_spans(page, PATH) if not (ROOT / path).exists()] == []
    assert [name for name in code_spans(page, FILE_NAME) if name not in file_names] == []


@every_page
def test_python_names_exist(page, words_in_code):
    for name in code_spans(page, DOTTED_NAME):
        pkgutil.resolve_name(name)
    assert [name for name in code_spans(page, CLASS_NAME) if name not in words_in_code] == []


@every_page
def test_links_lead_to_a_file_and_a_heading(page):
    broken = []
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", prose(page)):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []
