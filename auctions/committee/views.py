from functools import partial

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from auctions import preconditions
from auctions.committee import actions
from auctions.committee.forms import AdviceForm, QuestionForm
from auctions.context import AuctionContext
from auctions.decorators import auction_view
from auctions.labels import TOPIC_LABELS
from auctions.pages import auction_action_page, render_auction_page
from dmsite.web.pages import post_data
from members.models import HOUSE_ROLES, Role
from members.permissions import AuthenticatedRequest


@auction_view(*HOUSE_ROLES)
def consultations(request: AuthenticatedRequest, ctx: AuctionContext) -> HttpResponse:
    asked = ctx.auction.consultations
    return render_auction_page(
        request,
        ctx,
        "auctions/committee/committee.html",
        consultations=asked.select_related("asked_by").prefetch_related("advice__by").reverse(),
        answered=set(asked.filter(advice__by=request.user).values_list("pk", flat=True)),
        topics=TOPIC_LABELS,
        wanted=[name for topic, name in TOPIC_LABELS.items() if topic in ctx.auction.rulebook.consults_on],
    )


@auction_view(Role.MANAGER)
def ask_committee(request: AuthenticatedRequest, ctx: AuctionContext) -> HttpResponse:
    return auction_action_page(
        request,
        ctx,
        QuestionForm(post_data(request), initial={"topic": request.GET.get("topic")}),
        partial(actions.ask_committee, ctx.auction, by=request.user),
        precondition=preconditions.consult,
        title="Ask the default committee",
        intro="One member's advice lets the step go ahead. Advice does not bind the clearing house.",
        submit="Send the question",
        done="The committee has the question.",
        back=reverse("committee", args=[ctx.auction.pk]),
    )


@auction_view(Role.COMMITTEE)
def advise(request: AuthenticatedRequest, ctx: AuctionContext, consultation_id: int) -> HttpResponse:
    consultation = get_object_or_404(ctx.auction.consultations.exclude(question=""), pk=consultation_id)
    return auction_action_page(
        request,
        ctx,
        AdviceForm(post_data(request)),
        partial(actions.give_advice, consultation, by=request.user),
        precondition=preconditions.consult,
        title="Give your advice",
        intro=consultation.question,
        submit="Record my advice",
        done="Your advice is on record.",
        back=reverse("committee", args=[ctx.auction.pk]),
    )
