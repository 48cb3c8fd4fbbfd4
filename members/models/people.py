from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.db import models
from django.db.models import Q

from members.models.firms import Firm


class Role(models.TextChoices):
    MANAGER = "manager", "Manager"
    COMMITTEE = "committee", "Committee member"
    AUDITOR = "auditor", "Auditor"
    TRADER = "trader", "Trader"
    VIEWER = "viewer", "Viewer"


HOUSE_ROLES = (Role.MANAGER, Role.COMMITTEE, Role.AUDITOR)
FIRM_ROLES = (Role.TRADER, Role.VIEWER)
REGISTER_READERS = (Role.MANAGER, Role.AUDITOR)


class User(AbstractBaseUser):
    email = models.EmailField(unique=True)
    name = models.CharField(max_length=200)
    role = models.CharField(max_length=10, choices=Role)
    firm = models.ForeignKey(Firm, models.PROTECT, null=True, related_name="people")
    # The firm that lent a committee member. If it defaults, they lose access with its own people.
    lent_by = models.ForeignKey(Firm, models.PROTECT, null=True, related_name="lent_people")
    is_active = models.BooleanField(default=True)
    # Kept when a manager takes another role: see `queries.second_manager_needed`.
    was_manager = models.BooleanField(default=False)
    # A stand-in exists for one drill alone (the id of its default), and a trader for one party in it.
    drill = models.PositiveBigIntegerField(null=True, db_index=True)
    drill_party = models.TextField(blank=True)

    objects = BaseUserManager["User"]()
    USERNAME_FIELD = EMAIL_FIELD = "email"

    class Meta:
        ordering = ["name", "email"]
        constraints = [
            models.CheckConstraint(
                name="house_or_firm_never_both",
                condition=Q(role__in=HOUSE_ROLES, firm=None)
                | Q(role__in=FIRM_ROLES, firm__isnull=False, drill=None)
                | Q(role__in=FIRM_ROLES, firm=None, drill__isnull=False),
            )
        ]

    def __str__(self) -> str:
        return f"{self.name} <{self.email}>"

    @property
    def can_sign_in(self) -> bool:
        return self.is_active and self.drill is None

    @property
    def is_house(self) -> bool:
        return self.role in HOUSE_ROLES

    @property
    def is_manager(self) -> bool:
        return self.role == Role.MANAGER

    @property
    def can_read_register(self) -> bool:
        return self.role in REGISTER_READERS

    @property
    def is_trader(self) -> bool:
        return self.role == Role.TRADER


class Token(models.Model):
    """An API token. Only its hash is stored."""

    user = models.ForeignKey(User, models.PROTECT, related_name="tokens")
    name = models.CharField(max_length=100)
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField()
    expires_at = models.DateTimeField()
    revoked_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-created_at"]
