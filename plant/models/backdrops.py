"""What lies under a plant's map. It changes no plan, so it is no part of a scenario."""

from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from plant.models.plants import Plant

MAX_TILE_ZOOM = 24
# The origin goes into a header, so it may hold nothing but a host's name and a port.
TILE_URL = (
    r"^(?=.*\{z\})(?=.*\{x\})(?=.*\{y\})"
    r"https?://[a-zA-Z0-9]([-.a-zA-Z0-9]*[a-zA-Z0-9])?(:[0-9]{1,5})?/([-a-zA-Z0-9_.~/?&=%@,:+]|\{[xyz]\})+$"
)


class TileServer(models.Model):
    plant = models.OneToOneField(Plant, models.CASCADE, related_name="tile_server", verbose_name=_("plant"))
    url = models.CharField(
        _("address"),
        max_length=500,
        validators=[RegexValidator(TILE_URL, _("Write the address like https://tiles.example.com/{z}/{x}/{y}.png."))],
    )
    credit = models.CharField(_("credit"), max_length=200, blank=True)
    max_zoom = models.PositiveSmallIntegerField(
        _("highest zoom"), default=19, validators=[MaxValueValidator(MAX_TILE_ZOOM)]
    )

    def __str__(self) -> str:
        return self.origin

    @property
    def origin(self) -> str:
        return "/".join(self.url.split("/")[:3])


class FloorPlan(models.Model):
    """A picture, and two points that are known both in its pixels, from the top left, and in the plant's metres."""

    plant = models.OneToOneField(Plant, models.CASCADE, related_name="floor_plan", verbose_name=_("plant"))
    picture = models.BinaryField()
    digest = models.CharField(max_length=64)
    media_type = models.CharField(max_length=20)
    width = models.PositiveIntegerField()
    height = models.PositiveIntegerField()
    pixel_x1 = models.FloatField()
    pixel_y1 = models.FloatField()
    pixel_x2 = models.FloatField()
    pixel_y2 = models.FloatField()
    x1 = models.FloatField()
    y1 = models.FloatField()
    x2 = models.FloatField()
    y2 = models.FloatField()
    opacity = models.FloatField(default=0.7, validators=[MinValueValidator(0.1), MaxValueValidator(1)])

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=~Q(pixel_x1=F("pixel_x2"), pixel_y1=F("pixel_y2")) & ~Q(x1=F("x2"), y1=F("y2")),
                name="floorplan_points_differ",
            )
        ]

    def __str__(self) -> str:
        return f"{self.width} × {self.height}"
