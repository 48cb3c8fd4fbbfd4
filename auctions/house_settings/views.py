from functools import partial

from django.http import HttpResponse
from django.urls import reverse

from auctions.house_settings.actions import change_house_settings
from auctions.house_settings.forms import HouseSettingsForm
from dmsite.web.pages import action_page, post_data
from members.models import Role
from members.permissions import AuthenticatedRequest, role_required


@role_required(Role.MANAGER)
def house_settings(request: AuthenticatedRequest) -> HttpResponse:
    return action_page(
        request,
        HouseSettingsForm(post_data(request)),
        partial(change_house_settings, by=request.user),
        title="The clearing house's settings",
        intro="A change holds at once for everyone, and goes into the audit log.",
        submit="Save the settings",
        done="The settings are saved.",
        back=reverse("members"),
        then=lambda _: request.path,
        layout="members/register/register.html",
    )
