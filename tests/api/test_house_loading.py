"""What a risk system loads: members, positions and costs."""

import json
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart
from django.urls import reverse
from pydantic import TypeAdapter

from auctions.api import schemas
from auctions.files import read_positions
from auctions.portfolio.actions.accounts import add_account
from dmsite.conf import limits
from dmsite.sheets.mapping import Mapping
from dmsite.sheets.writing import Table, to_xlsx
from dmsite.web.mappings.saved import MEMBERS, SavedMappings
from members.models import Firm
from tests.api.client import api_client
from tests.auctions.factories import House
from tests.members import factories as register
from tests.members.helpers import audit_details
from tests.waterfall.statements.helpers import released_house

pytestmark = pytest.mark.django_db
CSV = "id,name,fund,margin rates\nN1,North,1000.5,70\nN2,=South,2000,\n"
ROWS = [
    {"id": "N1", "name": "North", "fund": 1000.5, "margin": {"rates": "70"}},
    {"id": "N2", "name": "=South", "fund": "2000"},
]
XLSX = to_xlsx(
    Table(
        "Members",
        ["id", "name", "fund", "margin rates"],
        [["N1", "North", Decimal("1000.5"), Decimal(70)], ["N2", "=South", Decimal(2000), None]],
    )
)


def multipart(**parts):
    return encode_multipart(BOUNDARY, parts), MULTIPART_CONTENT


@pytest.fixture
def api():
    return api_client(register.person())


@pytest.mark.parametrize(
    "sent",
    [
        (CSV, "text/csv"),
        (CSV, "application/x-www-form-urlencoded"),
        (XLSX,),
        multipart(file=SimpleUploadedFile("m.xlsx", XLSX)),
        (ROWS,),
        ({"rows": ROWS},),
        (json.dumps(ROWS), "application/x-www-form-urlencoded"),
    ],
    ids=["csv", "curl", "xlsx", "multipart", "list", "object", "unlabelled json"],
)
def test_members_load_in_every_form_and_a_dry_run_changes_nothing(api, sent):
    tried = api.call("PUT", "members?dry_run=true", *sent)
    TypeAdapter(schemas.MembersPreview).validate_json(tried.content, extra="forbid")
    assert tried.json()["totals"] == [
        {"currency": "USD", "rows": 2, "fund": "3000.5", "others": {"Margin in rates": "70"}}
    ]
    assert not Firm.objects.exists()
    assert api.call("PUT", "members", *sent).json() == tried.json() | {"dry_run": False}
    assert [(firm.name, firm.fund, firm.margins) for firm in Firm.objects.order_by("code")] == [
        ("North", Decimal("1000.5"), {"rates": "70"}),
        ("=South", 2000, {}),
    ]
    assert api.call("PUT", "members", *sent).json()["counts"] == {
        "added": 0,
        "changed": 0,
        "unchanged": 2,
        "absent": 0,
    }
    assert len(audit_details("members.imported")) == 1


def test_a_question_is_answered_by_a_saved_mapping_and_a_mark(api):
    file = "Zed;name;fund\nN1;North;250.000\n"
    asked = api.call("PUT", "members", file)
    TypeAdapter(schemas.ImportProblem).validate_json(asked.content, extra="forbid")
    assert asked.status_code == 422
    assert "no column headed “id”" in asked.json()["detail"]
    assert "?mapping=NAME" in asked.json()["detail"]
    SavedMappings(MEMBERS).save("Risk system", Mapping({"Zed": "id"}), "any", by="test")
    done = api.call("PUT", "members?mapping=Risk+system&decimal_mark=comma", file).json()
    assert {"field": "Guaranty fund", "before": "0", "after": "250000"} in done["added"][0]["differences"]


def test_bad_input_is_refused_whole_with_its_cause(api, monkeypatch):
    good = ROWS[0]
    for query, sent, cause in [
        ("?dryrun=true", (CSV,), "dryrun: There is no such parameter"),
        ("?dry_run=true&dry_run=false", (CSV,), "dry_run: This is given twice"),
        ("?dry_run=", (CSV,), "dry_run: This must be true or false"),
        ("?mapping=Gone", (CSV,), "mapping: No mapping of members is saved as “Gone”"),
        ("?decimal_mark=dot", (CSV,), "decimal_mark: This must be point or comma"),
        ("", (b"",), "There is nothing to read"),
        ("", (b"%PDF-1.7",), "This is a PDF"),
        ("", (CSV + "N3,East,lots,\n",), "Row 4, fund (cell C4): "),
        ("", (CSV, "application/json"), "This is not JSON"),
        ("", ([],), "rows: Send a list of rows"),
        ("", ([good, 7],), "rows[1]: A row is an object"),
        ("", ([good | {"fund": [1]}],), "rows[0].fund: This must be text, a number"),
        ("", ([good | {"name": "\ud800"}],), "rows[0].name: This is not valid Unicode"),
        ("", ([good | {"fund": float("nan")}],), "rows[0].fund: A number may have"),
        ("", ([good, ROWS[1] | {"fund": "-1"}],), "rows[1].fund: -1 is negative"),
        ("", ([good, good],), "rows[1].id: The id “N1” is in row 0 too"),
        ("", multipart(note="x"), "The upload must hold one file, and this has 0"),
        (
            "",
            multipart(file=SimpleUploadedFile("m.csv", CSV.encode()), dry_run="true"),
            "dry_run: Give this in the address",
        ),
        ("", (CSV, "multipart/form-data"), "The multipart body cannot be read"),
    ]:
        answer = api.call("PUT", f"members{query}", *sent)
        assert (answer.status_code, answer.json()["detail"][: len(cause)]) == (422, cause)
    monkeypatch.setattr(limits, "UPLOAD_BYTES", 20)
    assert "The body is over" in api.call("PUT", "members", CSV).json()["detail"]
    assert not Firm.objects.exists()


def test_positions_load_once_and_the_rows_that_dms_check_prints_are_the_same_positions():
    house = House(lot_count=0)
    api, route = api_client(house.manager), f"defaults/{house.default.pk}/positions"
    file = "contract,quantity,currency,mark,Expiry,account\nFUT,10,USD,1.125,2027-03,Own\nFUT,-4,USD,2,2027-06,Own\n"
    tried = api.call("PUT", f"{route}?dry_run=true", file)
    TypeAdapter(schemas.PositionsPreview).validate_json(tried.content, extra="forbid")
    assert [tried.json()["totals"][0][name] for name in ("long", "short", "net")] == ["10", "4", "6"]
    assert not house.default.positions.exists()
    assert not house.default.imports.exists()
    rows = read_positions(file).rows
    assert api.call("PUT", route, rows).json()["counts"]["added"] == 2
    assert [
        (each.quantity, each.mark, each.terms, each.account)
        for each in house.default.positions.order_by("pk")
    ] == [
        (10, Decimal("1.125"), {"Expiry": "2027-03"}, "Own"),
        (-4, 2, {"Expiry": "2027-06"}, "Own"),
    ]
    assert api.call("PUT", route, file).json()["counts"]["unchanged"] == 2
    [changed] = api.call("PUT", route, [rows[0], rows[1] | {"quantity": -4000}]).json()["changed"]
    assert (changed["row"], changed["differences"]) == (
        1,
        [{"field": "Quantity", "before": "-4", "after": "-4000"}],
    )
    for _ in range(2):
        assert api.call("PUT", f"{route}?further=true", [rows[0]]).status_code == 200
    assert sum(house.default.positions.values_list("quantity", flat=True)) == 10 - 4000 + 10
    assert (
        api.call("PUT", route, [rows[0] | {"quantity": "1.5"}]).json()["faults"][0]["field"]
        == "rows[0].quantity"
    )


def test_json_rows_keep_a_side_and_a_notional():
    house = House(lot_count=0)
    rows = [
        {"contract": "CDX", "quantity": "5000000", "currency": "USD", "side": "Buy", "notional": True},
        {"contract": "ITX", "quantity": "-2000000", "currency": "EUR", "side": "Sell", "notional": True},
    ]
    answer = api_client(house.manager).call("PUT", f"defaults/{house.default.pk}/positions", rows)
    assert answer.status_code == 200, answer.content
    held = house.default.positions.order_by("pk").values_list("quantity", "side", "notional")
    assert list(held) == [(5_000_000, "Buy", True), (-2_000_000, "Sell", True)]


def test_a_cost_is_recorded_once_for_its_key_even_after_the_conclusion():
    house = released_house()
    api, route = api_client(house.manager), f"defaults/{house.default.pk}/costs"
    cost = {"description": "Legal fees", "amount": "1250.50", "auction": house.auction.pk}
    first = api.call("POST", route, cost, Idempotency_Key="k1")
    TypeAdapter(schemas.Cost).validate_json(first.content, extra="forbid")
    assert (first.json()["amount"], first.json()["account"], first.json()["charged"]) == (
        "1250.5",
        "house",
        False,
    )
    assert (
        api_client(house.approver).call("POST", route, cost | {"amount": 1250.5}, Idempotency_Key="k1").json()
        == first.json()
    )
    other = api.call("POST", route, cost | {"amount": "1"}, Idempotency_Key="k1")
    assert (other.status_code, other.json()["faults"][0]["field"]) == (422, "Idempotency-Key")
    assert house.default.costs.filter(description="Legal fees").count() == 1
    house.state()
    house.conclude()
    assert api.call("POST", route, cost, Idempotency_Key="k1").json() == first.json() | {"charged": True}
    assert api.call("POST", route, cost, Idempotency_Key="k2").status_code == 409
    assert api.call("POST", route, cost | {"amount": "-5"}, Idempotency_Key="k2").json()["amount"] == "-5"
    assert api.call("PUT", f"defaults/{house.default.pk}/positions?dry_run=true", "x").status_code == 409


def test_a_bad_cost_names_its_field_and_only_a_manager_loads():
    house = House()
    api, route = api_client(house.manager), f"defaults/{house.default.pk}/costs"
    account = add_account(house.default, by=house.manager, name="Osprey", margin=Decimal(0))
    cost = {"description": "Hedging", "amount": "5"}
    for field, values in {
        "amount": [None, "0", "1.005", "1,000", "1e40", True],
        "description": [None, " ", "x" * 201, "a\0", 7, "For Osprey"],
        "account": ["Osprey", 1],
        "auction": [house.auction.pk, "x", 10**30],
        "currency": ["EUR"],
        "direction": ["gain"],
    }.items():
        for value in values:
            answer = api.call("POST", route, cost | {field: value}, Idempotency_Key="k")
            assert (answer.status_code, answer.json()["faults"][0]["field"]) == (422, field), value
    assert api.call("POST", route, cost).json()["faults"][0]["field"] == "Idempotency-Key"
    assert api.call("POST", route, [cost], Idempotency_Key="k").status_code == 422
    assert api.call("POST", f"{route}?dry_run=true", cost, Idempotency_Key="k").status_code == 422
    for other in map(api_client, (house.auditor, house.committee, house.traders["A"])):
        assert other.call("POST", route, cost, Idempotency_Key="k").status_code == 403
        assert other.call("PUT", "members", CSV).status_code == 403
        assert other.call("PUT", f"defaults/{house.default.pk}/positions", CSV).status_code == 403
    assert not house.default.costs.exists()
    booked = api.call("POST", route, cost | {"account": account.code}, Idempotency_Key="k")
    assert booked.json()["account"] == account.code == house.default.costs.get().account.code


def test_a_token_opens_no_page_so_it_cannot_declare_announce_or_release():
    house = House()
    api = api_client(house.manager)
    for page in (reverse("declare"), reverse("announce", args=[house.auction.pk])):
        assert api.client.get(page)["Location"].startswith(reverse("account_login"))
