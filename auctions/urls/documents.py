from django.urls import path

from auctions.views import documents

urlpatterns = [
    path("circular.pdf", documents.circular, name="circular_pdf"),
    path("specifications-<int:version>.pdf", documents.specifications, name="specifications_pdf"),
    path("requirement.pdf", documents.requirement, name="requirement_pdf"),
    path("notice-<int:notice_id>.pdf", documents.notice, name="notice_pdf"),
]
