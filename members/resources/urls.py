from django.urls import path

from members.resources import views

urlpatterns = [
    path("register/resources/", views.resource_list, name="house_resources"),
    path("register/resources/<slug:currency>/", views.change_resources, name="change_house_resources"),
]
