from django.urls import path

from waterfall.dashboard.views import defaults, home

urlpatterns = [
    path("", home.home, name="home"),
    path("defaults/<int:default_id>/", defaults.default_page, name="default"),
]
