"""The page that most actions share: a form, one button, and every error beside its field."""

from collections.abc import Callable
from typing import Any, TypeVar

from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseNotAllowed, HttpResponseRedirect, QueryDict
from django.shortcuts import render

from dmsite.errors import Conflict, Refused
from dmsite.house import house_name
from dmsite.web.forms import Form

Done = TypeVar("Done")


def site_context(_request: HttpRequest) -> dict[str, object]:
    return {"house_name": house_name(), "is_demo": settings.DEMO}


def post_data(request: HttpRequest) -> QueryDict | None:
    """A form's data. Unlike `request.POST or None`, it binds a form that was sent empty."""
    return request.POST if request.method == "POST" else None


def http_status(refusal: Refused) -> int:
    return 409 if isinstance(refusal, Conflict) else 422


def action_page(
    request: HttpRequest,
    form: Form,
    act: Callable[..., Done],
    *,
    title: str,
    submit: str,
    done: str,
    back: str,
    then: Callable[[Done], str] | None = None,
    closed: str = "",
    template: str = "parts/action.html",
    **context: Any,
) -> HttpResponse:
    """Show the form, or call `act` with its fields and go on to `then` (else `back`) saying `done`.

    `closed` is the reason why the action is not on offer now. The template also knows `intro` and `danger`.
    """
    status = 200
    if form.is_bound:
        try:
            if closed:
                raise Conflict(closed)
            if form.is_valid():
                outcome = act(**form.cleaned_data)
                if done:
                    messages.success(request, done)
                return HttpResponseRedirect(then(outcome) if then else back)
            status = 422
        except Refused as refusal:
            form.add_refusal(refusal)
            status = http_status(refusal)
    context |= {"form": form, "title": title, "submit": submit, "back": back, "closed": closed}
    return render(request, template, context, status=status)


def button_action(
    request: HttpRequest,
    act: Callable[[], Done],
    *,
    done: str,
    back: str,
    then: Callable[[Done], str] | None = None,
) -> HttpResponse:
    """An action with no fields, behind a button on another page, which then shows how it went."""
    if request.method != "POST":
        return HttpResponseNotAllowed(["POST"])
    try:
        outcome = act()
    except Refused as refusal:
        for error in refusal.errors:
            messages.error(request, error.message)
        return HttpResponseRedirect(back)
    messages.success(request, done)
    return HttpResponseRedirect(then(outcome) if then else back)
