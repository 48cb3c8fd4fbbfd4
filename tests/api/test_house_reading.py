"""What a treasury, a risk system and a firm fetch."""

import csv
import io
import json
from datetime import timedelta
from decimal import Decimal

import pytest
from django.test import Client
from django.urls import reverse
from django.utils import timezone
from pydantic import TypeAdapter

from auctions.api import schemas as auction_schemas
from auctions.notices.actions import send_message
from dmsite.db import clock
from members.models import Role
from members.register.actions.firms import save_and_audit
from tests.api.client import api_client
from tests.auctions.factories import House, M, bid
from tests.members import factories as register
from tests.members.helpers import audit_details
from tests.waterfall.drills.factories import Drill, small_case
from tests.waterfall.ledger.helpers import another_default
from tests.waterfall.statements.helpers import released_house
from waterfall.api import schemas
from waterfall.replenishment.actions import call_for_payment
from waterfall.rules import replay

pytestmark = pytest.mark.django_db


def shaped(shape, content):
    TypeAdapter(shape).validate_json(json.dumps(content), extra="forbid")
    return content


def in_millions(rows):
    return {f"{row['payer_id']} {row['resource']}": Decimal(row["amount"]) / M for row in rows}


# The loss is 40m and the lot's 12m. The first layers pay 30m, then C 20m, then A and B 1m each.
CHARGES = {
    "defaulter margin": 20,
    "defaulter fund": 5,
    "house initial": 5,
    "C fund": 20,
    "A fund": 1,
    "B fund": 1,
}


def test_the_charges_are_the_rows_of_the_file_and_the_defaults_add_its_statements():
    house = released_house()
    api, auction = api_client(house.auditor), house.auction
    rows = shaped(list[schemas.Charge], api.read(f"auctions/{auction.pk}/charges"))
    assert in_millions(rows) == CHARGES
    file = register.sign_in(Client(), house.manager).get(
        reverse("charges_file_download", args=[auction.pk, 1, "csv"])
    )
    assert rows == list(csv.DictReader(io.StringIO(file.content.decode("utf-8-sig"))))
    house.add_cost(4 * M).state()
    everything = shaped(list[schemas.Charge], api.read(f"defaults/{house.default.pk}/charges"))
    assert everything[: len(rows)] == rows
    assert in_millions(everything[len(rows) :]) == {"A fund": 2, "B fund": 2}


def test_a_default_says_where_it_stands_and_the_list_is_paged():
    house = released_house().add_cost(3 * M)
    other, api = another_default(house), api_client(house.manager)
    stands = shaped(schemas.DefaultDetail, api.read(f"defaults/{house.default.pk}"))
    figures = ("state", "loss", "charged", "uncharged", "uncovered", "has_unsold")
    assert [stands[name] for name in figures] == ["running", "55000000", "52000000", "3000000", "0", False]
    assert in_millions(stands["charges"]) == CHARGES
    assert [(each["id"], each["state"]) for each in stands["auctions"]] == [(house.auction.pk, "released")]
    first = api.call("GET", "defaults?limit=1")
    assert [each["id"] for each in first.json()] == [other.default.pk]
    assert first["Link"] == f'</api/v1/defaults?limit=1&before={other.default.pk}>; rel="next"'
    last = api.call("GET", f"defaults?limit=1&before={other.default.pk}")
    [summary] = shaped(list[schemas.DefaultSummary], last.json())
    assert summary.items() <= stands.items()
    assert "Link" not in last


def test_the_ledger_replays_to_todays_balances_and_its_reading_is_logged():
    house = released_house().pay("C", 5 * M)
    save_and_audit(house.firms["A"], {"fund": Decimal(33 * M)}, by=house.manager)
    ledger = api_client(house.auditor).read("ledger")
    result = replay(ledger)
    [default] = result["defaults"].values()
    assert default["charges"]["C"] == {"fund": "20000000.00"}
    assert result["to_replenish"]["C"] == {"fund": "15000000.00"}
    assert "33000000" in json.dumps(ledger["events"][-1])
    assert audit_details("book.opened")


def test_the_ledger_of_a_new_installation_is_empty():
    assert replay(api_client(register.person()).read("ledger"))["defaults"] == {}


def test_a_firm_gets_its_own_account():
    house = released_house()
    due_on = timezone.localdate(clock.now()) + timedelta(days=2)
    call_for_payment("USD", by=house.manager, due_on=due_on)
    house.pay("C", 5 * M)
    answer = shaped(schemas.Account, api_client(house.viewer("C")).read("account"))
    [dollars] = answer["currencies"]
    assert (answer["id"], dollars["charged"], dollars["to_replenish"]) == ("C", "20000000", "15000000")
    assert dollars["debts"][0]["calls"] == [{"amount": "15000000", "due_on": str(due_on), "overdue": False}]
    # This default has had all of its fund, and none of its assessment.
    assert dollars["at_risk"] == {"fund": "0", "assessment": "20000000", "deposit": "0", "total": "20000000"}


def test_a_release_that_gives_money_back_says_so_to_the_house_and_to_each_firm_alone():
    house = released_house()
    assert "returned" not in api_client(house.manager, house.auction).get("/result").json()
    house.draft().open()
    for code in "ABC":
        house.submit(code, bid(1, 50, 2 * M))
    house.close().release()

    def returned(person):
        return api_client(person, house.auction).get("/result").json().get("returned")

    # The lot sells for 2m, which goes back to those who paid last.
    assert returned(house.manager) == {"A": {"fund": "1000000.00"}, "B": {"fund": "1000000.00"}}
    assert returned(house.traders["A"]) == {"A": {"fund": "1000000.00"}}
    assert returned(house.traders["C"]) is None


def test_notices_come_oldest_first_in_pages_and_stay_unread():
    house = House("iceu-2020").announce()
    api = api_client(house.traders["A"])
    earlier = shaped(list[auction_schemas.Notice], api.read("notices"))
    for text in ("One", "Two", "Three"):
        send_message(house.auction, by=house.manager, text=text)
    page = api.call("GET", f"notices?after={earlier[-1]['id']}&limit=2")
    rest = api.client.get(page["Link"][1:].partition(">")[0])
    bodies = [notice["body"] for notice in page.json() + rest.json()]
    assert len(bodies) == 3
    assert all(text in body for text, body in zip(("One", "Two", "Three"), bodies, strict=True))
    assert "Link" not in rest
    ids = [notice["id"] for notice in api.read("notices")]
    assert ids == sorted(ids)
    assert not set(ids) & {notice["id"] for notice in api_client(house.traders["B"]).read("notices")}
    assert not house.party("A").notices.exclude(read_at=None).exists()
    assert (
        house.party("A").viewings.filter(what__startswith="Notice").count()
        == house.party("A").notices.count()
    )

    unsworn = api_client(register.person(Role.TRADER, house.firms["A"])).read("notices")
    assert {notice["body"] for notice in unsworn if notice["auction"]} == {None}


def test_the_committee_and_firms_get_none_of_it_even_when_all_is_sold():
    house = released_house()
    default = f"defaults/{house.default.pk}"
    routes = ["defaults", default, f"{default}/charges", "ledger", f"auctions/{house.auction.pk}/charges"]
    for api in map(api_client, (house.committee, house.traders["A"])):
        assert {api.call("GET", route).status_code for route in routes} == {403}
    assert api_client(house.manager).call("GET", "account").status_code == 403


def test_a_drills_tokens_read_their_own_drill_and_nothing_real():
    real, drill = released_house(), Drill(small_case())
    result, api, own = drill.close(), drill.api("house"), drill.auction.default_id
    assert [(each["id"], each["drill"]) for each in api.read("defaults")] == [(own, True)]
    assert {row["run"] for row in api.read(f"auctions/{drill.auction.pk}/charges")} == {"DRILL"}
    ledger = api.read("ledger")
    assert [each["charges"] for each in replay(ledger)["defaults"].values()] == [
        {
            payer: charged
            for payer, all_ in result["charges"].items()
            if (charged := {n: a for n, a in all_.items() if Decimal(a)})
        }
    ]
    assert api.read("ledger?currency=USD") == ledger == api_client(real.manager).read(f"ledger?default={own}")
    assert all(notice["drill"] for notice in api.read("notices"))
    theirs = f"defaults/{real.default.pk}"
    for route in (
        theirs,
        f"{theirs}/charges",
        f"ledger?default={real.default.pk}",
        f"auctions/{real.auction.pk}/charges",
    ):
        assert api.call("GET", route).status_code == 404, route
    assert api.call("PUT", "members?dry_run=true", "id,name,fund\nA,A,1").status_code == 403
    assert api.call("PUT", f"{theirs}/positions?dry_run=true", "contract").status_code == 404
    assert api.call("POST", f"{theirs}/costs", {}, Idempotency_Key="k").status_code == 404

    # The drill's A has a real member's id.
    account = drill.api("A").read("account")
    assert account["drill"]
    assert Decimal(account["currencies"][0]["charged"]) == sum(
        map(Decimal, result["charges"].get("A", {}).values())
    )
    assert {line["default"] for line in account["currencies"][0]["charges"]} <= {own}


def test_a_bad_parameter_is_named():
    api = api_client(House().manager)
    for route, status, start in [
        ("notices?after=x", 422, "after: "),
        ("notices?after=" + "9" * 30, 422, "after: "),
        ("notices?limit=0", 422, "limit: "),
        ("defaults?before=-1", 422, "before: "),
        ("defaults/x", 404, "There is no such default"),
        ("ledger?currency=EUR", 404, "There is no ledger in that currency, only in USD"),
    ]:
        answer = api.call("GET", route)
        assert (answer.status_code, answer.json()["detail"][: len(start)]) == (status, start)
