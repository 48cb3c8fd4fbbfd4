"""A firm's account."""

from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from ninja import Router

from auctions.api.auth import ApiRequest, json_response
from auctions.api.schemas import response_schemas
from auctions.permissions import parties_of
from dmsite import money
from waterfall.api import schemas
from waterfall.replenishment.accounts import CurrencyAccount, drill_account, firm_account

router = Router(tags=["Accounts"])


@router.get("account", response=response_schemas(schemas.Account, 403), url_name="account")
def get_account(request: ApiRequest) -> HttpResponse:
    """What the firm has been charged, must replenish, and can still be asked for."""
    if firm := request.auth.firm:
        code, name, currencies = firm.code, firm.name, firm_account(firm).currencies
    elif party := parties_of(request.auth).select_related("auction__default").first():
        code, name, currencies = party.code, party.name, [drill_account(party)]
    else:
        raise PermissionDenied("Only a firm has an account.")
    account: schemas.Account = {
        "id": code,
        "name": name,
        "drill": firm is None,
        "currencies": [_in_currency(each) for each in currencies],
    }
    return json_response(account)


def _in_currency(account: CurrencyAccount) -> schemas.CurrencyAccount:
    risk = account.at_risk
    return {
        "currency": account.currency,
        "charged": account.net_charged,
        "to_replenish": money.total(debt.owed for debt in account.debts if debt.kind == "fund"),
        "owed": account.owed,
        "overdue": account.overdue,
        "paid_out": account.paid_out,
        "at_risk": {
            "fund": risk.fund,
            "assessment": risk.assessment,
            "deposit": risk.deposit,
            "total": risk.total,
        },
        "charges": [
            {
                "default": line.default.pk,
                "resource": line.resource,
                "charged": line.charged,
                "repaid": line.repaid,
                "net": line.net,
            }
            for line in account.lines
        ],
        "debts": [
            {
                "resource": debt.key.resource,
                "default": debt.key.default_id,
                "owed": debt.owed,
                "uncalled": debt.uncalled,
                "calls": [
                    {"amount": due.amount, "due_on": due.due_on, "overdue": due.is_overdue}
                    for due in debt.due
                ],
            }
            for debt in account.debts
        ],
    }
