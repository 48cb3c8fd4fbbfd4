from django.urls import include, path

from auctions.attachments import views
from auctions.attachments.views import attach_file, remove_attachment

_auction = [
    path("lots/<int:lot_id>/attach/", attach_file, name="attach_file"),
    path("attachments/<int:attachment_id>/", views.download, name="attachment"),
    path("attachments/<int:attachment_id>/remove/", remove_attachment, name="remove_attachment"),
]
urlpatterns = [
    path("auctions/<int:auction_id>/", include(_auction)),
]
