from members.models.deposits import Deposit, DepositEntry
from members.models.firms import Firm, Kind
from members.models.people import FIRM_ROLES, HOUSE_ROLES, Role, Token, User

__all__ = ["FIRM_ROLES", "HOUSE_ROLES", "Deposit", "DepositEntry", "Firm", "Kind", "Role", "Token", "User"]
