from auctions.models.accounts import HOUSE_ACCOUNT, AccountLabel, CustomerAccount, PortingOffer, PortingStatus
from auctions.models.attachments import Attachment
from auctions.models.auctions import Auction, AuctionState
from auctions.models.bidding import ManualEntry, Mistake, Submission
from auctions.models.committee import Advice, Consultation
from auctions.models.decisions import Decision
from auctions.models.declarations import Declaration
from auctions.models.defaults import RESOURCES, Cost, Default
from auctions.models.documents import Document
from auctions.models.holds import Hold, HoldProposal
from auctions.models.imports import PositionImport
from auctions.models.intake import IntakeIncident, MissedSubmission, WebProcess
from auctions.models.lots import Lot, Specification
from auctions.models.notices import Notice, NoticeReading, Undertaking, Viewing
from auctions.models.parties import ExcusalRequest, LotTerm, Party, Transfer, Waiver
from auctions.models.positions import Position
from auctions.models.requests import RequestStatus

__all__ = [
    "HOUSE_ACCOUNT",
    "RESOURCES",
    "AccountLabel",
    "Advice",
    "Attachment",
    "Auction",
    "AuctionState",
    "Consultation",
    "Cost",
    "CustomerAccount",
    "Decision",
    "Declaration",
    "Default",
    "Document",
    "ExcusalRequest",
    "Hold",
    "HoldProposal",
    "IntakeIncident",
    "Lot",
    "LotTerm",
    "ManualEntry",
    "MissedSubmission",
    "Mistake",
    "Notice",
    "NoticeReading",
    "Party",
    "PortingOffer",
    "PortingStatus",
    "Position",
    "PositionImport",
    "RequestStatus",
    "Specification",
    "Submission",
    "Transfer",
    "Undertaking",
    "Viewing",
    "Waiver",
    "WebProcess",
]
