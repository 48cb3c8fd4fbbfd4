from django.urls import include, path

from dmsite import interruptions

handler400 = interruptions.bad_request
handler500 = interruptions.server_error
urlpatterns = [
    path("form-token", interruptions.form_token, name="form_token"),
    path("", include("waterfall.api")),
    path("", include("members.outbox")),
    path("", include("members.urls")),
    path("", include("auctions.urls")),
    path("", include("waterfall.urls")),
]
