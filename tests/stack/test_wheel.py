"""The product as it is installed: from a wheel and from a git URL, away from the checkout."""

import json
import re
import shutil
import subprocess
import sys

import pytest

from dmsite.web.vega import bundle_url
from tests.stack.harness import CHECKOUT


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


@pytest.fixture(scope="module", params=["wheel", "git"])
def installed(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("installed")
    source = wheel_in(folder) if request.param == "wheel" else f"git+{repository_in(folder).as_uri()}"
    uv("venv", "--python", sys.executable, venv := folder / "venv")
    uv("pip", "install", "--python", venv, "--constraint", CHECKOUT / "constraints.txt", source)
    return venv / "bin" / "dms"


def test_replay(installed, new_stack):
    stack = new_stack(program=installed)
    case = CHECKOUT / "tests" / "cases" / "published-icc-1.json"
    result = json.loads(stack.dms("replay", case).stdout)
    assert result == json.loads(new_stack().dms("replay", case).stdout)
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
