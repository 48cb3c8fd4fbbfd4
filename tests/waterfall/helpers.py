"""Closed auctions for the desk, and a browser that follows a page's own links."""

import html
import re
from decimal import Decimal
from urllib.parse import urljoin

from django.test import Client
from django.urls import reverse

from tests.auctions.factories import House
from tests.members.factories import sign_in
from tests.members.helpers import page_text


def closed_house(rulebook="icc-2023", **lot):
    """The usual bids on a lot marked at −11m, with 40m of other losses: the loss is 52m."""
    house = House(rulebook, other_losses=40_000_000).specify(mark=Decimal(-11_000_000), **lot)
    return house.open().usual_bids().close()


class DeskClient:
    def __init__(self, house, person, **options):
        self.house, self.client = house, sign_in(Client(), person, **options)

    def open(self, name, *args, **query):
        return self.go(reverse(name, args=[self.house.auction.pk, *args]), query)

    def go(self, address, query=None):
        return self._landed(self.client.get(address, query or None, follow=True))

    def _landed(self, response):
        self.response, self.address = response, response.wsgi_request.get_full_path()
        self.status, self.html, self.text = response.status_code, response.text, page_text(response)
        return self

    def link(self, label):
        """By its label for screen readers, or else by its words."""
        for attributes, inside in re.findall(r"<a\s([^>]*)>(.*?)</a>", self.html, re.S):
            if (
                f'aria-label="{label}"' in attributes
                or " ".join(re.sub("<[^>]+>", "", inside).split()) == label
            ):
                return self._absolute(re.search(r'href="([^"]*)"', attributes)[1])
        return None

    def _absolute(self, address):
        return urljoin(self.address, html.unescape(address))

    def press(self, label):
        assert self.link(label), self.text
        return self.go(self.link(label))

    def send(self, **fields):
        seen = dict(re.findall(r'name="(seen)" value="(\w*)"', self.html))
        return self._landed(self.client.post(self.address, seen | fields, follow=True))

    def everything(self):
        """This page, its charts and every explanation that it links to, as one text."""
        addresses = re.findall(r'(?:data-charts\s+hx-get|class="why"\s+href)="([^"]*)"', self.html)
        answers = [self.client.get(self._absolute(address)) for address in dict.fromkeys(addresses)]
        assert [answer.status_code for answer in answers] == [200] * len(answers)
        return html.unescape("\n".join([self.html, *(answer.text for answer in answers)]))


def table_queries(queries):
    """How many were made, without reads of the clock, which are queries on PostgreSQL alone."""
    return sum(not re.fullmatch(r"SELECT \w+_timestamp\(\)", query["sql"]) for query in queries)
