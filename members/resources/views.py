from functools import partial

from django.conf import settings
from django.forms.models import model_to_dict
from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from dmsite import money
from dmsite.web.pages import action_page, post_data
from members.models import REGISTER_READERS, Firm, HouseResources, Role
from members.permissions import AuthenticatedRequest, role_required
from members.resources.actions import set_house_resources
from members.resources.forms import HouseResourcesForm
from members.resources.queries import house_resources


@role_required(*REGISTER_READERS)
def resource_list(request: AuthenticatedRequest) -> HttpResponse:
    """A row for each currency in which a member has its fund, entered or not."""
    entered = {row.currency: row for row in HouseResources.objects.all()}
    used = Firm.objects.filter(clearing_member=None).order_by().values_list("currency", flat=True).distinct()
    currencies = sorted({*entered, *used} or {settings.HOUSE_CURRENCY})
    rows = [entered.get(code) or HouseResources(currency=code) for code in currencies]
    return render(request, "members/resources/resources.html", {"rows": rows})


@role_required(Role.MANAGER)
def change_resources(request: AuthenticatedRequest, currency: str) -> HttpResponse:
    if currency not in money.MINOR_PLACES:
        raise Http404
    row = house_resources(currency)
    shown = model_to_dict(row) | {"initial_contribution": row.initial}
    return action_page(
        request,
        HouseResourcesForm(post_data(request), currency=currency, initial=shown),
        partial(set_house_resources, currency, by=request.user),
        title=str(row),
        intro="Give each at its full size: the ledger takes off what is to replenish. A default that is already "
        "declared keeps the three amounts that it had. The cooling-off period applies from the next charge.",
        submit="Save the resources",
        done="The clearing house's resources are saved.",
        back=reverse("house_resources"),
    )
