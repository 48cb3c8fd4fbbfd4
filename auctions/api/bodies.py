"""A request's body, within its limit."""

from django.core.exceptions import RequestDataTooBig
from django.http import HttpRequest, UnreadablePostError

from dmsite.conf import limits
from dmsite.errors import Refused, require


def read_body(request: HttpRequest, most: int = limits.BODY_BYTES) -> bytes:
    too_large = f"The body is over {most // 2**20} MB, which is the most that is read."
    try:
        # Django reads nothing of a body that comes in chunks, with no length.
        if not request.META.get("CONTENT_LENGTH") and request.META.get("wsgi.input_terminated"):
            body: bytes = request.META["wsgi.input"].read(most + 1)
        else:
            # `request.body` has the limit of a form, and a file may be larger.
            body = request.read(most + 1) if most > limits.BODY_BYTES else request.body
    except RequestDataTooBig:
        raise Refused(too_large) from None
    except (UnreadablePostError, OSError):
        raise Refused("The body did not arrive whole. Send it again.") from None
    require(len(body) <= most, too_large)
    return body
