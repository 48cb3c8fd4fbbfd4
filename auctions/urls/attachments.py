from django.urls import path

from auctions.views import attachments

urlpatterns = [
    path("lots/<int:lot_id>/attach/", attachments.attach_file, name="attach_file"),
    path("attachments/<int:attachment_id>/", attachments.download, name="attachment"),
    path("attachments/<int:attachment_id>/remove/", attachments.remove_attachment, name="remove_attachment"),
]
