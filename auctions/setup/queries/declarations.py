"""The figures with which a default is declared."""

from dataclasses import dataclass
from decimal import Decimal

from django.db.models import QuerySet

from auctions import signals
from auctions.models import RESOURCES, Declaration, Default, RequestStatus
from dmsite import money
from dmsite.records import canonical
from members.models import Firm, User
from members.resources.queries import house_resources

HOUSE_RESOURCES = {"house_initial": "initial", "house_insurance": "insurance", "house_fund": "fund"}
"""A default's fields, and the register's."""


@dataclass(frozen=True, slots=True)
class DefaulterFund:
    fund: Decimal
    wwr_fund: Decimal
    to_replenish: Decimal

    @property
    def total(self) -> Decimal:
        return max(money.difference(money.total([self.fund, self.wwr_fund]), self.to_replenish), Decimal(0))


def defaulter_fund(firm: Firm) -> DefaulterFund:
    answers = signals.replenishment_queried.send(Default, firm=firm)
    return DefaulterFund(firm.fund, firm.wwr_fund, money.total(amount or "0" for _, amount in answers))


def registered_resources(currency: str) -> dict[str, Decimal]:
    """The clearing house's three, by a default's names for them."""
    register = house_resources(currency)
    return {name: getattr(register, field) for name, field in HOUSE_RESOURCES.items()}


def declared_resources(declaration: Declaration) -> dict[str, Decimal]:
    """Those of its default, or until there is one those that it would have now."""
    if declaration.default:
        return {name: getattr(declaration.default, name) for name in RESOURCES}
    firm, fund = declaration.defaulter, declaration.defaulter_fund
    return {
        "defaulter_margin": declaration.defaulter_margin or Decimal(0),
        "defaulter_fund": defaulter_fund(firm).total if fund is None else fund,
        **registered_resources(firm.currency),
    }


def figures_digest(declaration: Declaration) -> str:
    amounts = [money.format_plain(amount) for amount in declared_resources(declaration).values()]
    return canonical.digest([declaration.defaulter.currency, amounts])


def pending_declarations(user: User) -> QuerySet[Declaration]:
    """Only managers know of a default before it is declared."""
    pending = Declaration.objects.filter(standing=RequestStatus.PENDING).select_related("defaulter")
    return pending if user.is_manager and not user.drill else pending.none()
