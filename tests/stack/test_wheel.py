"""The product as it is installed: from a wheel and from a git URL, away from the checkout."""

import json
import re
import shutil
import subprocess
import sys

import pytest

from dmsite.web.vega import bundle_url
from tests.stack.harness import CHECKOUT

CASE = CHECKOUT / "tests" / "cases" / "published-icc-1.json"


def uv(*arguments):
    subprocess.run([sys.executable, "-m", "uv", "--quiet", *map(str, arguments)], check=True)


def repository_in(folder):
    """A new one, since the checkout may be shallow, an archive, or ahead of its last commit."""
    if not shutil.which("git"):
        pytest.skip("git is not on PATH")
    subprocess.run(["git", "init", "--quiet", repository := folder / "repository"], check=True)
    git = ["git", "--git-dir", repository / ".git", "--work-tree", CHECKOUT]
    author = ["-c", "user.name=Test", "-c", "user.email=test@example.com", "-c", "commit.gpgsign=false"]
    subprocess.run([*git, "add", "--all"], cwd=CHECKOUT, check=True)
    subprocess.run([*git, *author, "commit", "--quiet", "--message", "All"], cwd=CHECKOUT, check=True)
    return repository


def wheel_in(folder):
    uv("build", "--wheel", "--python", sys.executable, "--out-dir", folder, CHECKOUT)
    [wheel] = folder.glob("*.whl")
    return wheel


def install(source, folder):
    uv("venv", "--python", sys.executable, venv := folder / "venv")
    uv("pip", "install", "--python", venv, "--constraint", CHECKOUT / "constraints.txt", source)
    return venv / "bin" / "dms"


def files_of(program):
    """Every package's files with their hashes, less those that name the place or source of the installation."""
    records = program.parents[1].glob("lib/*/site-packages/*.dist-info/RECORD")
    lines = {line for record in records for line in record.read_text().splitlines()}
    return {line for line in lines if not line.startswith("../") and ".dist-info/" not in line}


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("installed")
    return install(wheel_in(folder), folder)


def test_a_git_url_installs_the_same_files_as_the_wheel(installed, new_stack, tmp_path):
    from_git = install(f"git+{repository_in(tmp_path).as_uri()}", tmp_path)
    assert any(line.startswith("dmsite/settings.py,sha256=") for line in files_of(from_git))
    assert files_of(from_git) == files_of(installed)
    assert json.loads(new_stack(program=from_git).dms("replay", CASE).stdout)["lots"]


def test_replay(installed, new_stack):
    stack = new_stack(program=installed)
    result = json.loads(stack.dms("replay", CASE).stdout)
    assert result == json.loads(new_stack().dms("replay", CASE).stdout)
    assert result["lots"]
    assert not stack.home.exists()


def test_serve_gives_the_sign_in_page_and_its_styles(installed, new_stack):
    stack = new_stack(program=installed).start()
    page = stack.http("GET", "/accounts/login/").text
    assert 'type="password"' in page
    files = {address: stack.http("GET", address) for address in re.findall(r'"(/static/[^"]+)"', page)}
    assert {file.status_code for file in files.values()} == {200}
    [styles] = [file for address, file in files.items() if address.startswith("/static/dms.css?v=")]
    assert styles.content == (CHECKOUT / "static" / "dms.css").read_bytes()
    library = stack.http("GET", bundle_url())
    assert "window.vegaEmbed" in library.text
    assert "immutable" in library.headers["Cache-Control"]
    assert stack.http("GET", "/static/charts.js").status_code == 200


def test_demo(installed, new_stack):
    stack = new_stack(program=installed)
    stack.part("demo", "--port", stack.port, ready=stack.url).start()
    assert stack.http("GET", "/accounts/login/").text.count('name="demo-user"') == 7
    assert stack.http("GET", "/static/dms.css").status_code == 200
    assert stack.http("GET", bundle_url()).status_code == 200
    assert not stack.home.exists()
