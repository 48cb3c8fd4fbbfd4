"""The product's pages, and a few that fail or repeat what they were sent."""

from django.db import OperationalError
from django.http import HttpResponse, JsonResponse
from django.template import RequestContext, Template
from django.urls import path

from dmsite import urls
from members.models import Role
from members.permissions import role_required

FORM = """{% extends "base.html" %}{% block content %}
<form method="post">{% csrf_token %}<textarea name="note" aria-label="Note"></textarea>
<button name="submit" value="yes">Save</button>
<button type="button" hx-post="" hx-target="#preview">Preview</button></form><p id="preview"></p>
{% endblock %}"""


@role_required(Role.MANAGER)
def form(request):
    if request.method == "GET":
        return HttpResponse(Template(FORM).render(RequestContext(request)))
    return JsonResponse({name: values for name, values in request.POST.lists() if "csrf" not in name})


def outage(request):
    raise OperationalError("the connection is lost")


def error(request, token):
    price = request.POST.get("price")
    try:
        int(price)
    except ValueError as error:
        raise KeyError(price) from error


handler500 = urls.handler500
urlpatterns = [
    path("form/", form),
    path("outage/", outage),
    path("api/outage", outage),
    path("error/<token>/", error),
    *urls.urlpatterns,
]
