"""What time it is at a plant."""

from datetime import UTC, datetime, timedelta

from django.utils import timezone

from planning.models import Clock, Plan
from plant.models import Plant

# A simulation that is killed must not leave the plant with a false time.
RUNS_ON = timedelta(seconds=2)
LAPSES_AFTER = timedelta(hours=1)
CLOCK_ERROR = timedelta(minutes=5)  # by which a reporter's clock may be ahead


def plant_now(plant: Plant) -> datetime:
    """The real time, or a simulation's. Before the start of the published plan it is that start."""
    now, clock = timezone.now(), simulated_clock(plant)
    if clock:
        now = clock.time + min(now - clock.set_at, RUNS_ON) * clock.speed
    start = plant.plans.filter(is_published=True).values_list("start", flat=True).first()
    return max(now, start or now)


def simulated_clock(plant: Plant) -> Clock | None:
    return Clock.objects.filter(plant=plant, set_at__gt=timezone.now() - LAPSES_AFTER).first()


def set_clock(plant: Plant, time: datetime, speed: float) -> None:
    Clock.objects.update_or_create(plant=plant, defaults={"time": time, "speed": speed, "set_at": timezone.now()})


def release_clock(plant: Plant) -> None:
    Clock.objects.filter(plant=plant).delete()


def seconds_into(plan: Plan, moment: datetime) -> float:
    return (moment.astimezone(UTC) - plan.start.astimezone(UTC)).total_seconds()
