import secrets
import time
from concurrent.futures import ThreadPoolExecutor

import time_machine

from dmsite.web import rate_limits
from tests.api.client import api_client
from tests.members import factories as register


def test_past_1200_requests_in_any_minute_a_token_waits_for_its_oldest_to_pass(db):
    api, other = (api_client(register.person()) for _ in range(2))
    with time_machine.travel(int(time.time()), tick=False) as traveller:
        assert api.get("/x").status_code == 404
        traveller.shift(45)
        assert {api.get("/x").status_code for _ in range(1199)} == {404}
        refused = api.get()
        assert (refused.status_code, refused["Retry-After"]) == (429, "15")
        assert other.get().status_code == 200
        traveller.shift(15)
        assert [api.get().status_code for _ in range(2)] == [200, 429]


def test_requests_at_once_are_counted_exactly():
    name = secrets.token_hex()
    with time_machine.travel(time.time(), tick=False), ThreadPoolExecutor(8) as pool:
        assert list(pool.map(rate_limits.check_rate_limit, [name] * 1500)).count(0) == 1200


def test_the_count_of_an_idle_token_is_cleared_away(settings, tmp_path):
    settings.HOME = tmp_path
    rate_limits.check_rate_limit("token")
    rate_limits.forget_idle_tokens()
    assert (tmp_path / "pace" / "token").exists()
    with time_machine.travel(time.time() + 25 * 3600):
        rate_limits.forget_idle_tokens()
    assert not (tmp_path / "pace" / "token").exists()
