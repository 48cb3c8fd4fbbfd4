"""Calls to the API in this process, with CSRF checks on as they are in production."""

import json
from datetime import timedelta

from django.test import Client

from members.auth.tokens import make_token


class ApiClient:
    def __init__(self, token, auction=None):
        self.client = Client(enforce_csrf_checks=True, headers={"Authorization": f"Bearer {token}"})
        self.base = f"/api/v1/auctions/{auction.pk}" if auction else "/api/v1/auctions"

    def get(self, route=""):
        return self.client.get(f"{self.base}{route}")

    def call(self, method, route, body=b"", content_type="application/octet-stream", **headers):
        """Any route under /api/v1/. A list or a dict goes as JSON."""
        if isinstance(body, list | dict):
            body, content_type = json.dumps(body), "application/json"
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        return self.client.generic(method, f"/api/v1/{route}", body, content_type, headers=headers)

    def read(self, route):
        answer = self.call("GET", route)
        assert answer.status_code == 200, answer.content
        return json.loads(answer.getvalue())

    def send(self, body, **headers):
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        return self.client.put(f"{self.base}/submission", body, "application/json", headers=headers)

    def put(self, *bids, **headers):
        return self.send(json.dumps({"bids": bids}), **headers)


def api_client(person, auction=None):
    return ApiClient(make_token(by=person, name="A test", lasts=timedelta(days=30)), auction)
