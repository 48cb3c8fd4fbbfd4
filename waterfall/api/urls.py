from collections.abc import Callable
from functools import wraps

from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern, path, re_path
from django.views.decorators.csrf import csrf_exempt
from ninja import NinjaAPI

from auctions.api import attachments, costs, imports, lots, notices, submissions
from auctions.api.auth import Token, add_exception_handlers, error_response
from waterfall.api import accounts, defaults, pack, results

ROUTERS = (
    lots.router,
    attachments.router,
    submissions.router,
    results.router,
    notices.router,
    accounts.router,
    defaults.router,
    imports.router,
    costs.router,
    pack.router,
)

api = NinjaAPI(
    title="ccp-dms",
    version="1",
    description="Sealed-bid default auctions. Numbers are decimal strings, and times are ISO 8601.",
    urls_namespace="api",
    auth=Token(),
    docs_url=None,
)
add_exception_handlers(api)
for each in ROUTERS:
    api.add_router("", each)


@csrf_exempt
def no_such_route(_request: HttpRequest) -> HttpResponse:
    return error_response(
        404, "There is no such route. /api/v1/openapi.json lists them, and none ends in a slash."
    )


def _always_json(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    @csrf_exempt
    @wraps(view)
    def wrapper(request: HttpRequest, **kwargs: str) -> HttpResponse:
        response = view(request, **kwargs)
        if response.status_code == 405:
            return error_response(
                405, f"This route takes {response['Allow']}.", headers={"Allow": response["Allow"]}
            )
        return response

    return wrapper


_patterns, *_names = api.urls
_routes = [
    URLPattern(route.pattern, _always_json(route.callback), name=route.name)
    for route in _patterns
    if isinstance(route, URLPattern) and route.name != "api-root"
]
urlpatterns = [
    path("api/v1/", ([*_routes, path("", no_such_route, name="api-root")], _names[0], _names[1])),
    re_path(r"^api(?:/|$)", no_such_route, name="api_no_such_route"),
]
