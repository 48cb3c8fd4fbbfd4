from typing import cast

from django.http import HttpRequest, HttpResponse
from django.utils.deprecation import MiddlewareMixin

from auctions.context import AuctionContext
from auctions.permissions import get_auction_access
from dmsite.db import clock
from members.permissions import AuthenticatedRequest
from waterfall.tasks.actions import start_task
from waterfall.tasks.progress import NotReady
from waterfall.tasks.views import progress_response


class ShowProgress(MiddlewareMixin):
    """Answers for a view whose figures or file are not ready. The view has already checked who is asking."""

    def process_exception(self, request: HttpRequest, exception: Exception) -> HttpResponse | None:
        if not isinstance(exception, NotReady):
            return None
        request = cast(AuthenticatedRequest, request)
        place = get_auction_access(request.user, exception.auction_id)
        return progress_response(
            request,
            AuctionContext(request.user, place.auction, place.party, clock.now()),
            start_task(place.auction, exception.request),
            onward=request.get_full_path(),
            percent=exception.percent,
            is_part="HX-Request" in request.headers and request.headers.get("HX-Target") != "figures",
            status=409 if request.method == "POST" else 202,
        )
