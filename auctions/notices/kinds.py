"""Every kind of notice, with its subject. Its text is a function in `texts.py`."""

from enum import Enum, unique
from typing import NamedTuple


@unique
class NoticeKind(Enum):
    """The code that is stored as `Notice.kind`, which related kinds share, and the subject.

    The subject is sent by mail, so it must hold no figure and nothing about the lots.
    """

    # The declaration, and porting
    DECLARATION_PROPOSED = "declaration", "A declaration awaits a second manager"
    DECLARATION_SENT_BACK = "declaration", "A declaration has been sent back"
    DEFAULT_DECLARED = "declared", "A member has been declared in default"
    PORTING_OFFERED = "porting", "You are offered a customer account"
    PORTING_ENDED = "porting", "The offer of a customer account has {ended}"

    # The auction's timetable
    CIRCULAR = "circular", "Auction announcement circular"
    OPENED = "opened", "Bidding is open"
    REMINDER = "reminder", "Reminder: you are short of your requirement"
    CLOSED = "closed", "Bidding has closed"
    ABANDONED = "abandoned", "The auction has been abandoned"
    MESSAGE = "message", "A message from the clearing house"

    # Between the close and the opening of the book
    CLOSE_HELD = "held", "The close is held, and the bids stay sealed"
    HOLD_LAPSED = "held", "Bidding has not closed"
    HOLD_PROPOSAL = "request", "A proposal for the held close awaits a second manager"
    HOLD_PROPOSAL_SENT_BACK = "held", "A proposal for the held close was sent back"
    GOING_AHEAD = "held", "The clearing house is going ahead with the bids as they are"
    REQUIREMENT_LIFTED = "terms", "Your requirement is lifted"
    EXCUSALS_UNANSWERED = "sealed", "The bids stay sealed until you answer the requests to be excused"

    # A new version of the specifications
    REOPENED = "changed", "Bidding has been reopened"
    SPECIFICATIONS_CORRECTED = "changed", "The specifications have been corrected"
    CLOSE_POSTPONED = "changed", "The close has been postponed"
    CLOSE_BROUGHT_FORWARD = "changed", "The close has been brought forward"
    CLOCK_STARTED = "changed", "The clock has started"
    TRADE_DATE_DELAYED = "changed", "A trade date has been delayed"
    LOT_WITHDRAWN = "changed", "A lot has been withdrawn"
    CONTRACTS_WITHDRAWN = "changed", "Contracts have been withdrawn from a lot"
    CONTRACTS_ADDED = "changed", "Contracts have been added to a lot"
    ATTACHMENTS_CHANGED = "changed", "A lot's attachments have changed"

    # One party's terms
    REQUIREMENT = "requirement", "Your minimum bid requirement"
    TERMS_CHANGED = "terms", "Your terms have changed"
    REQUIREMENT_WAIVED = "waiver", "Your requirement is waived"
    EXCUSAL_REQUESTED = "request", "A firm asks to be excused"
    EXCUSAL_ANSWERED = "excusal", "Your request for excusal is {answer}"
    TRANSFER_OFFERED = "transfer", "An affiliate asks you to bid in its place"
    TRANSFER_ANSWERED = "transfer", "The transfer is {answer}"
    TRANSFER_LAPSED = "transfer", "Your affiliate cannot bid for you"
    TRANSFER_RETURNED = "transfer", "You no longer bid for your affiliate"
    MARGIN_CALLED = "margin", "Additional margin is a condition of bidding"
    MARGIN_CALL_LIFTED = "margin", "The call for additional margin is lifted"

    # Direct customers
    INVITATION = "invitation", "You are invited to an auction"
    CLEARING_REQUESTED = "customer", "Will you clear for your customer?"
    DEPOSIT_RETURNED = "deposit", "Your deposit is returned"

    # Bids
    ENTRY_MADE = "request", "Bids entered for a firm await approval"
    ENTRY_APPROVED = "entry", "Your receipt for bids sent outside the portal"
    ENTRY_REFUSED = "entry", "Bids sent outside the portal were not entered"
    MISTAKE_REPORTED = "request", "A firm reports a mistake"
    MISTAKE_ANSWERED = "mistake", "The clearing house has answered your report of a mistake"
    RULING = "ruling", "A ruling of the clearing house"

    # The committee
    ADVICE_REQUESTED = "question", "Your advice is asked on {topic}"

    # The result
    LOTS_CLEARED = "cleared", "The lots are cleared and await your decision"
    PROPOSAL = "proposal", "A {what} awaits its release"
    AWARD = "award", "You have won: your new contracts"
    RESULT = "result", "The result of the auction"
    RESTATED = "restated", "The result has been restated"
    RETURNED = "returned", "Money is returned to your firm"
    REPORT_ISSUED = "result", "The waterfall report has been {verb}"
    CONCLUSION_PROPOSED = "proposal", "The conclusion of a default awaits approval"
    CONCLUDED = "concluded", "The default is concluded"

    # A large auction's proposal or release, which the scheduler carries out
    RELEASE_DONE = "task", "The result has been released"
    TASK_FAILED = "task", "A {what} was not carried out"

    # Statements, calls and payments
    STATEMENT = "statement", "A statement changes what you are charged"
    STATEMENT_RELEASED = "statement", "A statement has been released"
    PAYMENT_CALLED = "call", "A call for payment"
    PAYMENT_RECORDED = "payment", "Your payment is recorded"

    def __init__(self, code: str, subject: str) -> None:
        self.code = code
        self.subject = subject

    def message(self, *paragraphs: str, **subject_fields: str) -> "Message":
        """Empty paragraphs are left out. `subject_fields` fill the subject's placeholders."""
        return Message(self, self.subject.format(**subject_fields), "\n\n".join(filter(None, paragraphs)))


class Message(NamedTuple):
    """A notice before it is addressed."""

    kind: NoticeKind
    subject: str
    body: str


PRINTED_NOTICES = (NoticeKind.CIRCULAR.code, NoticeKind.REQUIREMENT.code)
"""The codes of the notices that also have a PDF."""
