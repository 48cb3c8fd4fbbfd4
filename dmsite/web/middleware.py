from collections.abc import Callable

from django.http import HttpRequest, HttpResponse
from django.utils.cache import add_never_cache_headers
from django_htmx.http import HttpResponseClientRedirect

Handler = Callable[[HttpRequest], HttpResponse]


def no_cache_and_htmx_redirects(get_response: Handler) -> Handler:
    """No page is cached, and a redirect moves the whole window instead of landing inside a fragment."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        if response.status_code == 302 and "HX-Request" in request.headers:
            response = HttpResponseClientRedirect(response["Location"])
        add_never_cache_headers(response)
        return response

    return middleware
