"""A default's accounts: the list, each one, the labels, and a mixed lot's weights."""

from decimal import Decimal
from functools import partial

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from auctions.decorators import default_view
from auctions.models import Default, Lot
from auctions.pages import default_action_page
from auctions.portfolio.actions import accounts as actions
from auctions.portfolio.forms.accounts import AccountForm, AssignLabelsForm, ChangeAccountForm, WeightsForm
from auctions.portfolio.queries import account_summaries as summaries
from auctions.portfolio.queries import accounts
from auctions.rules.holdings import holding_totals
from dmsite.db import clock
from dmsite.web.forms import ReasonForm
from dmsite.web.pages import post_data
from dmsite.web.tables import paginate
from members.models import Role
from members.permissions import AuthenticatedRequest


@default_view(Role.MANAGER, Role.AUDITOR)
def account_list(request: AuthenticatedRequest, default: Default) -> HttpResponse:
    offers, now = (
        paginate(
            request,
            summaries.offers_of(default),
            search=["account__name", "member__name"],
            sorts=["account__name", "member__name", "deadline"],
            prefix="offers_",
        ),
        clock.now(),
    )
    context = {
        "default": default,
        "manages": request.user.is_manager and not default.concluded_at,
        "rows": paginate(
            request,
            summaries.account_summaries(default),
            search=["name"],
            sorts=["name", "margin", "costs", "positions_left"],
        ),
        "unassigned": len(accounts.unassigned_labels(default)),
        "mixed": summaries.mixed_lot_summaries(default) if request.user.is_manager else [],
        "offers": offers,
        "statuses": {offer.pk: offer.status_at(now) for offer in offers.page},
    }
    return render(request, "auctions/portfolio/accounts.html", context)


@default_view(Role.MANAGER)
def add_account(request: AuthenticatedRequest, default: Default) -> HttpResponse:
    return default_action_page(
        request,
        default,
        AccountForm(post_data(request), currency=default.currency),
        partial(actions.add_account, default, by=request.user),
        title="Add a customer account",
        intro="Add one for each pool of margin: a customer's own account, or an omnibus account. "
        "Leave its margin out of the defaulter's.",
        submit="Add the account",
        done="The account is added.",
        back=_list_url(default),
    )


@default_view(Role.MANAGER)
def change_account(request: AuthenticatedRequest, default: Default, account_id: int) -> HttpResponse:
    account = get_object_or_404(default.accounts, pk=account_id)
    shown = {"name": account.name, "margin": account.margin}
    return default_action_page(
        request,
        default,
        ChangeAccountForm(post_data(request), currency=default.currency, initial=shown),
        partial(actions.change_account, account, by=request.user),
        title=f"Change {account}",
        intro="A change voids any pending proposal.",
        submit="Save the account",
        done="The account is changed.",
        back=_list_url(default),
        closed=accounts.why_account_is_closed(account),
        template="auctions/portfolio/change_account.html",
        account=account,
    )


@default_view(Role.MANAGER)
def remove_account(request: AuthenticatedRequest, default: Default, account_id: int) -> HttpResponse:
    account = get_object_or_404(default.accounts, pk=account_id)
    return default_action_page(
        request,
        default,
        ReasonForm(post_data(request)),
        partial(actions.remove_account, account, by=request.user),
        title=f"Remove {account}",
        intro="This is for an account that was added by mistake.",
        submit="Remove the account",
        danger=True,
        done="The account is removed.",
        back=_list_url(default),
        closed=actions.why_not_removable(account),
    )


@default_view(Role.MANAGER)
def assign_labels(request: AuthenticatedRequest, default: Default) -> HttpResponse:
    labels = summaries.label_summaries(default)
    rows = paginate(request, labels, search=["label"], size=25)
    shown = list(rows.page)
    others = [row.label for row in labels if not row.account_code and row not in shown]
    return default_action_page(
        request,
        default,
        AssignLabelsForm(
            post_data(request), shown=shown, others=others, names=accounts.account_names(default)
        ),
        partial(actions.assign_labels, default, by=request.user),
        title="Assign the labels to accounts",
        intro="A position's label is the text in its account column. Labels in one account share its margin.",
        submit="Assign them",
        done="The labels are assigned.",
        back=_list_url(default),
        closed="" if labels else "There are no positions yet.",
        template="auctions/portfolio/assign_labels.html",
        rows=rows,
    )


@default_view(Role.MANAGER)
def confirm_weights(request: AuthenticatedRequest, default: Default, lot_id: int) -> HttpResponse:
    lot = get_object_or_404(Lot.objects.filter(auction__default=default).select_related("auction"), pk=lot_id)
    held, names = accounts.mixed_lots(default.pk, [lot]).get(lot, {}), accounts.account_names(default)
    totals = {code: holding_totals(held[code]) for code in names if code in held}
    rates = {code: Decimal(rate) for code, rate in lot.rates.items()} | {default.currency: Decimal(1)}
    weights = {
        code: None if each.margin.lacking else each.margin.converted(default.currency, rates)
        for code, each in totals.items()
    }
    if accounts.has_confirmed_weights(lot, held):
        weights = {code: Decimal(lot.weights[code]) for code in totals}
    return default_action_page(
        request,
        default,
        WeightsForm(post_data(request), names=names, weights=weights),
        partial(actions.confirm_weights, lot, by=request.user),
        title=f"Weights of the accounts in auction {lot.auction.number}, lot {lot.code}",
        intro="What the lot fetches or costs is shared among its accounts in proportion to these weights. "
        "The suggestion is the sum of each account's position margins, where all are known.",
        submit="Confirm the weights",
        done="The weights are confirmed.",
        back=_list_url(default),
        closed=actions.why_weights_are_fixed(lot, held),
        template="auctions/portfolio/weights.html",
        sums=[(names[code], each) for code, each in totals.items()],
        seen=accounts.weighed_digest(held),
    )


def _list_url(default: Default) -> str:
    return reverse("accounts", args=[default.pk])
