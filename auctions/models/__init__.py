from auctions.models.attachments import Attachment
from auctions.models.bidding import ManualEntry, Mistake, Submission
from auctions.models.decisions import Advice, Consultation, Decision, Standing
from auctions.models.defaults import RESOURCES, Cost, Default, Position
from auctions.models.documents import Document
from auctions.models.imports import PositionImport
from auctions.models.lots import Auction, Lot, Specification, State
from auctions.models.notices import Notice, Undertaking, Viewing
from auctions.models.parties import ExcusalRequest, LotTerm, Party, Transfer

__all__ = [
    "RESOURCES",
    "Advice",
    "Attachment",
    "Auction",
    "Consultation",
    "Cost",
    "Decision",
    "Default",
    "Document",
    "ExcusalRequest",
    "Lot",
    "LotTerm",
    "ManualEntry",
    "Mistake",
    "Notice",
    "Party",
    "Position",
    "PositionImport",
    "Specification",
    "Standing",
    "State",
    "Submission",
    "Transfer",
    "Undertaking",
    "Viewing",
]
