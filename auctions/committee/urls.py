from django.urls import include, path

from auctions.committee import views

_auction = [
    path("committee/", views.consultations, name="committee"),
    path("committee/ask/", views.ask_committee, name="ask_committee"),
    path("committee/<int:consultation_id>/", views.advise, name="advise"),
]
urlpatterns = [
    path("auctions/<int:auction_id>/", include(_auction)),
]
