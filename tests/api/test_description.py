import re

from django.test import Client
from pydantic import TypeAdapter

from auctions.api import schemas
from auctions.bids import Bid
from tests.api.client import api_client
from tests.auctions.factories import bid


def test_the_description_needs_no_token_and_no_other_host():
    answer = Client().get("/api/v1/openapi.json")
    description, text = answer.json(), answer.content.decode()
    routes = {
        (method, path.removeprefix("/api/v1/").removeprefix("auctions"))
        for path, of in description["paths"].items()
        for method in of
    }
    assert routes == {
        ("get", ""),
        ("put", "/{auction_id}/submission"),
        ("get", "/{auction_id}/attachments/{attachment_id}"),
        *(
            ("get", "/{auction_id}" + end)
            for end in ("", "/submission", "/result", "/case", "/trades", "/charges")
        ),
        *(("get", route) for route in ("notices", "account", "ledger", "defaults")),
        *(("get", "defaults/{default_id}" + end) for end in ("", "/charges", "/pack")),
        ("put", "members"),
        ("put", "defaults/{default_id}/positions"),
        ("post", "defaults/{default_id}/costs"),
    }
    schemas = description["components"]["schemas"]
    assert {
        name.removeprefix("#/components/schemas/") for name in re.findall(r'"\$ref": "(.*?)"', text)
    } <= schemas.keys()
    assert schemas["Bid"]["properties"].keys() == Bid.__annotations__.keys()
    assert "://" not in text


def test_the_answers_have_the_described_shapes(house):
    api = api_client(house.traders["A"], house.auction)
    answers = [
        (schemas.Receipt, api.put(bid(1, 50, -1))),
        (schemas.Problem, api.put(bid(1, 0, -1))),
        (schemas.InForce, api.get("/submission")),
        (schemas.Auction, api.get()),
        (schemas.Auction, api_client(house.manager, house.auction).get()),
        (list[schemas.Summary], api_client(house.manager).get()),
    ]
    for shape, answer in answers:
        TypeAdapter(shape).validate_json(answer.content, extra="forbid")
