import socket
import stat
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.stack.harness import Stack
from tests.stack.processes import free_port


def refusal(stack, *arguments, **variables):
    done = stack.dms(*arguments, status=2, **variables)
    assert done.stdout == ""
    [line] = done.stderr.splitlines()
    return line


@pytest.fixture(scope="module")
def served():
    with Stack() as stack:
        yield stack.start(from_scratch=True)


def test_an_empty_installation_says_where_it_is_and_what_to_do_next(served):
    assert f"Serving at {served.url}/" in served.server.log
    assert "dms firstmanager --email" in served.server.log


def test_links_made_by_other_commands_use_the_served_address(served):
    assert served.python("from django.conf import settings; result = settings.SITE_URL") == served.url


def test_the_database_and_the_keys_are_their_owners_alone(served):
    files = [*served.home.glob("dms.sqlite3*"), *served.home.glob("keys/*")]
    assert {"dms.sqlite3", "master.key", "django.key"} <= {file.name for file in files}
    assert {stat.S_IMODE(file.stat().st_mode) for file in files} == {0o600}
    assert stat.S_IMODE(served.home.stat().st_mode) == 0o700


def test_a_missing_or_wrong_master_key_stops_start_up(served):
    key = served.home / "keys" / "master.key"
    kept = key.rename(served.folder / "master.key")
    try:
        assert "is missing" in refusal(served, "serve", "--port", 0)
        assert not key.exists()
        key.write_text("ab" * 32)
        assert "is not the one" in refusal(served, "serve", "--port", 0)
    finally:
        kept.rename(key)


def test_commands_that_start_together_migrate_once_and_agree_on_the_key(new_stack, mode):
    stack = new_stack(mode)
    with ThreadPoolExecutor() as threads:
        [key] = set(threads.map(lambda _: stack.dms("publickey").stdout, range(3)))
    assert len(bytes.fromhex(key)) == 32


def test_a_taken_port_is_refused(served):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "in use" in refusal(served, "serve", "--port", taken.getsockname()[1])


def test_an_unreachable_database_is_refused_without_its_password(served):
    line = refusal(served, "publickey", DATABASE_URL=f"postgresql://dms:hush@127.0.0.1:{free_port()}/dms")
    assert "DATABASE_URL" in line
    assert "hush" not in line


def test_a_bad_setting_an_unknown_command_and_a_worker_without_redis_are_refused(served):
    assert refusal(served, "migrate", DMS_TIME_ZONE="Mars").startswith("DMS_TIME_ZONE")
    assert "Did you mean serve?" in refusal(served, "serv")
    assert "--port" in refusal(served, "serve", "--port", "eighty")
    assert "needs REDIS_URL" in refusal(served, "worker")


def test_behind_tls_the_deployment_check_is_clean_and_plain_http_is_sent_there(new_stack):
    stack = new_stack(DMS_URL="https://dms.test.example").start()
    assert "no issues (0 silenced)" in stack.dms("check", "--deploy", "--fail-level", "WARNING").stdout
    host, page = {"Host": "dms.test.example"}, "/accounts/login/"
    assert stack.http("GET", page, headers=host).headers["Location"] == f"https://dms.test.example{page}"
    proxied = stack.http("GET", page, headers=host | {"X-Forwarded-Proto": "https"})
    assert proxied.status_code == 200
    assert "max-age=31536000" in proxied.headers["Strict-Transport-Security"]
    assert "Secure" in proxied.headers["Set-Cookie"]
    assert stack.http("GET", page, headers={"X-Forwarded-Proto": "https"}).status_code == 400
    assert stack.server.stop() == 0


def test_a_wrong_home_does_not_pass_for_the_house(new_stack):
    stack = new_stack("embedded")
    for command in ("publickey", "verify"):
        assert f"in the installation at {stack.home.resolve()}." in stack.dms(command).stderr
