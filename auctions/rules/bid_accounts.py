"""Which account a bid is for [ICC 3.5; others 3.2]."""

from auctions.rules.case_format import BidAccount, BidData

NAMES_A_CUSTOMER = "This bid names a customer, so what it wins is booked to the customer account."


def booked_account(bid: BidData) -> BidAccount:
    """For a submitted bid. One that names a customer is for the customer account, even if it says house."""
    account = bid["account"]
    return "customer" if account == "house" and bid.get("customer", "").strip() else account


def missing_name_error(bid: BidData) -> str:
    """For a member's bid. A direct customer bids for itself, so its bids need no name."""
    if bid.get("customer", "").strip():
        return ""
    return {
        "customer": "A bid for the customer account must name its customer.",
        "sponsored": "A bid for a sponsored account must name its sponsored principal, as the customer.",
    }.get(bid["account"], "")
