from django.urls import include, path

from auctions.porting import views

_default = [
    path("accounts/<int:account_id>/offer/", views.offer_account, name="offer_account"),
    path("porting/<int:offer_id>/withdraw/", views.withdraw_offer, name="withdraw_offer"),
    path("porting/<int:offer_id>/porting.<slug:extension>", views.porting_file, name="porting_file"),
]
_offer = [
    path("", views.offer_page, name="porting_offer"),
    path("account.<slug:extension>", views.offer_download, name="porting_offer_download"),
    path("accept/", views.accept_offer, name="accept_offer"),
    path("refuse/", views.refuse_offer, name="refuse_offer"),
]
urlpatterns = [
    path("defaults/<int:default_id>/", include(_default)),
    path("porting/<int:offer_id>/", include(_offer)),
]
