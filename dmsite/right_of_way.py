"""While bids queue in a web worker, it skips the polls that can wait for their next turn.

Pages poll at their own pace however slow the server is, so on a host that is short of CPU they would take
all of it, just when a bid's place in the queue decides whether it is on time.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from django.http import HttpRequest, HttpResponse

from dmsite.web.middleware import Handler

QUEUE = 4
"""Half of a worker's threads."""
_in_hand: set[object] = set()


@contextmanager
def taken() -> Iterator[None]:
    _in_hand.add(ticket := object())
    try:
        yield
    finally:
        _in_hand.remove(ticket)


def polls_give_way(get_response: Handler) -> Handler:
    """On a 204, htmx leaves the page as it is and goes on polling."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if len(_in_hand) >= QUEUE and request.method == "GET" and "X-Can-Wait" in request.headers:
            return HttpResponse(status=204, headers={"Cache-Control": "no-store"})
        return get_response(request)

    return middleware
