from django.urls import include, path

from auctions.closing import views

_close = [
    path("", views.close_page, name="close"),
    path("reopen/", views.reopen, name="reopen"),
    path("go-ahead/", views.go_ahead, name="go_ahead"),
    path("answer/", views.answer, name="answer_hold"),
]
urlpatterns = [path("auctions/<int:auction_id>/close/", include(_close))]
