from django.urls import URLPattern, URLResolver, include, path

from auctions.notices.views import documents, inbox

_auction = [
    path("notices/", inbox.sent_notices, name="sent_notices"),
    path("notices/sent.<slug:extension>", inbox.sent_notices, name="sent_notices_download"),
    path("notices/new/", inbox.send_message, name="send_message"),
    path("documents/circular.pdf", documents.circular, name="circular_pdf"),
    path("documents/specifications-<int:version>.pdf", documents.specifications, name="specifications_pdf"),
    path("documents/requirement.pdf", documents.requirement, name="requirement_pdf"),
    path("documents/notice-<int:notice_id>.pdf", documents.notice, name="notice_pdf"),
]
urlpatterns: list[URLPattern | URLResolver] = [
    path("inbox/", inbox.inbox, name="inbox"),
    path("inbox/<int:notice_id>/", inbox.notice_detail, name="notice"),
    path("auctions/<int:auction_id>/", include(_auction)),
]
