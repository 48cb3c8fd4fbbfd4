from members.models.access import AccessChange, AccessNews, Attempts, InvitationBatch
from members.models.deposits import Deposit, DepositEntry
from members.models.firms import Firm, FirmKind
from members.models.people import FIRM_ROLES, HOUSE_ROLES, REGISTER_READERS, Role, Token, User
from members.models.resources import HouseResources

__all__ = [
    "FIRM_ROLES",
    "HOUSE_ROLES",
    "REGISTER_READERS",
    "AccessChange",
    "AccessNews",
    "Attempts",
    "Deposit",
    "DepositEntry",
    "Firm",
    "FirmKind",
    "HouseResources",
    "InvitationBatch",
    "Role",
    "Token",
    "User",
]
