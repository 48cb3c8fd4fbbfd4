"""Drills against real processes, over real HTTP."""

import json
import re
import subprocess
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from threading import Event

import pytest

from dmsite.conf import limits
from tests.auctions.factories import bid
from tests.stack.harness import CHECKOUT, Stack
from tests.waterfall.drills.factories import comparable_result, load_case, small_case
from waterfall.rules import replay

UNDER_EACH_RULEBOOK = [
    load_case("icc-tranches") | {"rulebook": "icc-2019"},
    load_case("published-icc-partial") | {"rulebook": "icc-2023"},
    load_case("icsg-sequence"),
    load_case("iceu-sequence") | {"rulebook": "iceu-original"},
    load_case("iceu-2020-lots"),
]
_numbers = count()


class Drill:
    def __init__(self, stack, case, *options):
        (file := stack.folder / f"case-{next(_numbers)}.json").write_text(json.dumps(case))
        self.stack, self.printed = stack, json.loads(stack.dms("drill", file, *options).stdout)

    def call(self, party, route="", method="GET", **options):
        address = f"/api/v1/auctions/{self.printed['auction']}{route}"
        return self.stack.http(method, address, token=self.printed["tokens"][party], **options)

    def put(self, party, **options):
        return self.call(party, "/submission", "PUT", **options)

    def close_now(self):
        """The tests do not wait for the clock, and so cannot lose a race against it."""
        now = "strftime('%Y-%m-%d %H:%M:%f', 'now') || '999'"
        self.stack.sql(f"UPDATE auctions_auction SET closes_at = {now} WHERE id = {self.printed['auction']}")

    def result(self):
        self.stack.wait_until(lambda: self.call("house", "/result").status_code == 200, "the release")
        return self.call("house", "/result").json()


@pytest.fixture(scope="module")
def site():
    """Its first drill starts on a fresh home, while the server is starting."""
    with Stack() as stack:
        stack.server.start(wait=False)
        stack.long_drill = Drill(stack, small_case(bids=[]), "--closes-in", 3600)
        yield stack.start()


@pytest.mark.parametrize("case", UNDER_EACH_RULEBOOK, ids=lambda case: case["rulebook"])
def test_a_drill_from_first_bid_to_result(site, case):
    drill = Drill(site, case | {"bids": []}, "--closes-in", 3600, "--auto-release")
    for party in {each["bidder"] for each in case["bids"]}:
        own = [each for each in case["bids"] if each["bidder"] == party]
        sent = [{name: value for name, value in each.items() if name not in ("id", "bidder")} for each in own]
        assert drill.put(party, json={"bids": sent}).status_code == 200
    assert drill.call("house", "/result").status_code == 409
    drill.close_now()
    result = drill.result()
    assert comparable_result(result) == comparable_result(replay(case))
    assert replay(drill.call("house", "/case").json()) == result
    assert drill.put(party, json={"bids": []}).status_code == 409


def test_a_body_in_chunks_is_read_and_an_oversized_one_is_refused(site):
    assert site.long_drill.put("A", data=iter([b'{"bids"', b": []}"])).status_code == 200
    for body in (huge := b" " * (limits.BODY_BYTES + 2**20), iter([huge])):
        assert "over 25 MB" in site.long_drill.put("A", data=body).json()["detail"]


def test_verify_passes_while_bids_come_in(site):
    verified = Event()

    def keep_bidding():
        while not verified.wait(0.11):
            assert site.long_drill.put("B", json={"bids": [bid(1, 50, -1)]}).status_code == 200

    with ThreadPoolExecutor() as pool:
        bidding = pool.submit(keep_bidding)
        try:
            assert "All is in order" in site.dms("verify").stdout
        finally:
            verified.set()
        bidding.result()


def test_the_manuals_bid_with_curl(site):
    script = re.findall(r"```sh\n(.*?)```", (CHECKOUT / "docs" / "api.md").read_text(), re.DOTALL)[0]
    given = {"SITE": site.url, "TOKEN": site.long_drill.printed["tokens"]["C"], "no_proxy": "127.0.0.1"}
    given["AUCTION"] = str(site.long_drill.printed["auction"])
    subprocess.run(
        ["sh", "-ec", script], cwd=site.folder, env=site.env | given, check=True, capture_output=True
    )
    receipt = json.loads((site.folder / "receipt.json").read_text())
    assert receipt == site.long_drill.call("C", "/submission").json()["receipt"]
    assert [each["cash"] for each in receipt["bids"]] == ["-3000000", "-3600000"]


def test_a_bad_case_is_exit_2_with_a_line_for_each_error(site):
    (file := site.folder / "bad.json").write_text(json.dumps(small_case(currency="ZZZ", lot={"fill": "0"})))
    done = site.dms("drill", file, "--closes-in", 60, status=2)
    assert (done.stdout, [line.split(":")[0] for line in done.stderr.splitlines()]) == (
        "",
        ["currency", "lots[0].fill"],
    )


def test_the_worker_closes_and_releases_a_drill_on_postgresql_and_redis(new_stack):
    stack, case = new_stack("production").start(), small_case("icsg", lot={"fill": "80"})
    case["bids"][0]["ruling"] = "invalidated"
    case["members"].append({"id": "ROBOT", "fund": "1"})
    drill = Drill(stack, case, "--closes-in", 2, "--auto-release", "--robots")
    result = drill.result()
    assert (result["lots"]["1"]["sold"], result["void"]) == ("80.0000", {"A-1": "invalidated"})
    assert drill.call("ROBOT", "/result").json()["lots"]["1"]["allocations"]
    assert "Released results: 1" in stack.dms("verify").stdout
