from contextlib import suppress
from pkgutil import resolve_name

from django.conf import settings
from django.core.exceptions import RequestDataTooBig
from django.http import HttpRequest, HttpResponse, UnreadablePostError

from dmsite.gateway.arrivals import ENVIRON_KEY, arrival_of
from dmsite.gateway.intake import Intake
from dmsite.web.middleware import Handler


def time_submissions(get_response: Handler) -> Handler:
    """Under a WSGI server there is no gateway, so a submission is timed here, before it needs the database."""
    intake: Intake = resolve_name(settings.INTAKE)()

    def middleware(request: HttpRequest) -> HttpResponse:
        is_untimed = ENVIRON_KEY not in request.META and request.META.get("CONTENT_LENGTH")
        if is_untimed and intake.takes_bids(request.method or "", request.path_info):
            # The view meets the same error, and refuses the request.
            with suppress(RequestDataTooBig, UnreadablePostError):
                if request.body:
                    arrival_of(request)
        return get_response(request)

    return middleware
