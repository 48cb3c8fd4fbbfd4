from datetime import timedelta
from decimal import Decimal

import pytest
from django.test import Client

from auctions.models import Position
from auctions.portfolio.actions import positions
from auctions.setup.actions import lifecycle
from dmsite.db import clock
from dmsite.models import AuditEntry
from members.models import Role
from tests.api.client import ApiClient, api_client
from tests.auctions.factories import NO_COMMITTEE, House, bid
from tests.members import factories as register
from waterfall.rules import replay

pytestmark = pytest.mark.django_db
# The auction, GET and PUT of the submission, the result and the case.
STATUSES = {
    "draft": {"manager": "200 403 403 409 409", "auditor": "404 " * 5, "trader": "404 " * 5},
    "announced": {"trader": "200 200 409 409 403", "viewer": "200 200 403 409 403"},
    "open": {
        "manager": "200 403 403 409 409",
        "committee": "200 403 403 409 409",
        "auditor": "404 " * 5,
        "trader": "200 200 200 409 403",
        "viewer": "200 200 403 409 403",
    },
    "closed": {"manager": "200 403 403 409 409", "trader": "200 200 409 409 403"},
    "released": {
        "manager": "200 403 403 200 200",
        "committee": "200 403 403 200 200",
        "auditor": "200 403 403 200 200",
        "trader": "200 200 409 200 403",
        "viewer": "200 200 403 200 403",
    },
}


def statuses(api):
    answers = [
        api.get(),
        api.get("/submission"),
        api.put(bid(1, 50, -1)),
        api.get("/result"),
        api.get("/case"),
    ]
    assert {answer["Content-Type"] for answer in answers} == {"application/json"}
    return [str(answer.status_code) for answer in answers]


def test_each_role_in_each_state():
    house = House()
    people = {role: getattr(house, role) for role in ("manager", "committee", "auditor")}
    people |= {"trader": house.traders["A"], "viewer": house.viewer("A")}
    callers = {role: api_client(person, house.auction) for role, person in people.items()}
    steps = [lambda: None, house.announce, house.open, lambda: house.usual_bids().close(), house.release]
    for (state, expected), step in zip(STATUSES.items(), steps, strict=True):
        step()
        assert callers["manager"].get().json()["state"] == state
        assert {role: statuses(callers[role]) for role in expected} == {
            r: s.split() for r, s in expected.items()
        }
    outsider = register.person(Role.TRADER, register.member("LATE"))
    assert statuses(api_client(outsider, house.auction)) == ["404"] * 5
    assert api_client(outsider).get().json() == []


def test_a_missing_wrong_or_expired_token_gets_401_and_a_session_is_no_token(house):
    expired = api_client(house.manager, house.auction)
    clock.move_to(clock.now() + timedelta(days=31))
    for api in (expired, ApiClient("", house.auction), ApiClient("dms_é", house.auction)):
        assert statuses(api) == ["401"] * 5
    assert register.sign_in(Client(), house.manager).get("/api/v1/auctions").status_code == 401


@pytest.mark.parametrize("route", ["/", "/1/", "/x", "/-1", "/٣", "/" + "9" * 18, "/" + "9" * 30, "/1/bids"])
def test_a_wrong_address_gets_404_as_json(route):
    answer = api_client(register.person(Role.TRADER, register.member("A"))).get(route)
    assert (answer.status_code, sorted(answer.json())) == (404, ["detail", "faults"])


def test_a_wrong_method_gets_405_as_json():
    answer = Client(enforce_csrf_checks=True).post("/api/v1/auctions/1/submission")
    assert answer.status_code == 405
    assert "PUT" in answer.json()["detail"]


def test_someone_who_owes_the_undertaking_is_told_where_to_give_it(house):
    newcomer = register.person(Role.TRADER, house.firms["A"])
    assert statuses(api_client(newcomer, house.auction)) == ["403"] * 5
    assert (
        f"/defaults/{house.default.pk}/undertaking/"
        in api_client(newcomer, house.auction).get().json()["detail"]
    )
    assert b"Failed Bank" not in api_client(newcomer).get().content


def test_a_firm_gets_its_requirement_and_the_positions_but_no_secret():
    house = House("iceu-2020", members="AB")
    secrets = {"reserve_price": -7001, "maximum_price": 7002, "mark": 7003, "margin": 7004, "coverage": 126}
    house.specify(**{name: Decimal(value) for name, value in secrets.items()})
    Position.objects.update(margin=7005, mark=7006)
    api = api_client(house.open().traders["A"], house.auction)
    (lot,) = api.get().json()["lots"]
    assert lot["requirement"] == "63"
    assert [(each["contract"], each["quantity"]) for each in lot["positions"]] == [
        ("LONG-1", "1000"),
        ("SHORT-1", "-300"),
    ]
    assert "700" not in str(lot)
    assert "126" not in str(lot)
    assert "positions" not in api.get("?positions=false").json()["lots"][0]
    assert house.party("A").viewings.exists()


def test_a_disclosed_margin_is_given():
    house = House().specify(discloses_margin=True).open()
    assert api_client(house.traders["A"], house.auction).get().json()["lots"][0]["margin"] == "10000000"


def test_a_direct_customer_gets_no_lots_until_it_is_admitted(house):
    house.invite("X", "A")
    api = api_client(house.traders["X"], house.auction)
    assert api.get().json()["lots"] == []
    assert api.put(bid(1, 1, 1)).status_code == 409
    house.usual_bids().close().release()
    assert api.get("/result").status_code == 403


def test_a_firm_gets_only_its_own_part_and_the_house_opens_the_book_on_record(house):
    house.usual_bids().close().release()
    own = api_client(house.traders["A"], house.auction).get("/result")
    assert own.json()["lots"]["1"]["payments"] == {"A-1": "-6000000.00"}
    assert not any(other in own.content for other in (b'"B', b'"C', b"30000000"))
    api = api_client(house.auditor, house.auction)
    assert replay(api.get("/case").json()) == api.get("/result").json()
    assert AuditEntry.objects.filter(action="book.opened", actor=str(house.auditor)).count() == 1


def test_the_committee_gets_no_names_while_anything_is_unsold(house):
    positions.add_position(house.default, by=house.manager, contract="LEFT", quantity=1, currency="USD")
    house.usual_bids().close().release()
    assert statuses(api_client(house.committee, house.auction))[3:] == ["403", "403"]


def test_an_abandoned_auction_has_no_result(house):
    lifecycle.abandon(house.auction, by=house.manager, reason="A test", not_practicable=NO_COMMITTEE)
    assert statuses(api_client(house.manager, house.auction))[3:] == ["409", "409"]
