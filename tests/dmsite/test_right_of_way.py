import json
import re
from contextlib import ExitStack

import pytest
from django.db import connection

from dmsite import right_of_way
from dmsite.errors import Refused
from tests.auctions.factories import House, bid
from tests.members.factories import sign_in

pytestmark = pytest.mark.django_db


def test_the_headers_poll_gives_way_only_while_bids_queue(client):
    house = House().open()
    address = f"/auctions/{house.auction.pk}/status/"
    header = sign_in(client, house.traders["A"]).get(address).text
    as_polled = json.loads(re.search("hx-headers='(.*?)'", header)[1])
    seen = []

    def look(execute, sql, *rest):
        if sql.startswith('INSERT INTO "auctions_submission"'):
            seen.extend(client.get(address, headers=headers).status_code for headers in (as_polled, {}))
        return execute(sql, *rest)

    with ExitStack() as others:
        for _ in range(right_of_way.QUEUE - 1):
            others.enter_context(right_of_way.taken())
        with connection.execute_wrapper(look):
            house.submit("B", bid(1, 50, -1))
        with pytest.raises(Refused):
            house.submit("B", bid(1, 500, -1))
        assert seen == [204, 200]
        assert client.get(address, headers=as_polled).status_code == 200
