from django.urls import path

from members.outbox import views

urlpatterns = [
    path("mail/", views.outbox, name="outbox"),
    path("mail/retry/", views.retry, name="retry_all_mail"),
    path("mail/<int:mail_id>/retry/", views.retry, name="retry_mail"),
    path("mail/dismiss/", views.dismiss, name="dismiss_all_mail"),
    path("mail/<int:mail_id>/dismiss/", views.dismiss, name="dismiss_mail"),
]
