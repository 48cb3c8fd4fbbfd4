from collections.abc import Callable
from typing import Any

from django.http import HttpRequest, HttpResponse

from dmsite.errors import Refused
from dmsite.web.forms import Form
from dmsite.web.pages import action_page


def action_page_with_response(
    request: HttpRequest, form: Form, answer: Callable[..., HttpResponse], **page: Any
) -> HttpResponse:
    """An `action_page` whose action replies itself, so that a secret is shown once and never stored."""
    if form.is_valid():
        try:
            return answer(**form.cleaned_data)
        except Refused as refusal:
            form.add_refusal(refusal)
    return action_page(request, form, answer, done="", **page)
