from functools import partial

from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme

from auctions.models import Default
from auctions.parties.actions.undertakings import give_undertaking
from auctions.parties.forms.parties import UndertakingForm
from auctions.permissions import visible_auctions, visible_defaults
from auctions.porting.queries import offers_to
from dmsite.web.pages import action_page, post_data
from members.models import Role
from members.permissions import AuthenticatedRequest, role_required


@role_required(Role.COMMITTEE, Role.TRADER, Role.VIEWER)
def undertaking(request: AuthenticatedRequest, default_id: int) -> HttpResponse:
    user = request.user
    concerned = Q(pk__in=visible_auctions(user).values("default")) | Q(pk__in=visible_defaults(user))
    concerned |= Q(pk__in=offers_to(user).values("account__default"))
    default = get_object_or_404(Default.objects.filter(concerned), pk=default_id)
    wanted = request.GET.get("next", "")
    onward = wanted if url_has_allowed_host_and_scheme(wanted, allowed_hosts=None) else reverse("home")
    return action_page(
        request,
        UndertakingForm(post_data(request), rulebook=default.rulebook),
        partial(give_undertaking, default, by=user),
        title="Before you see the lots",
        intro=f"Everyone who learns of the auctions for {default.defaulter_name} accepts this once. It goes on the record.",
        submit="Accept and continue",
        done="Your undertaking is on record.",
        back=reverse("home"),
        then=lambda _: onward,
        default=default,
    )
