"""Whole scenarios into and out of the database."""

from collections.abc import Iterator
from itertools import count
from typing import Any

from django.core.exceptions import ValidationError
from django.db import connection, transaction
from django.utils.text import slugify

from plant.database import consistent_read, insert_rows, refresh_statistics
from plant.models import MODELS, Plant
from plant.tables import Dataset, dataset_from_rows


def import_scenario(dataset: Dataset, code: str) -> Plant:
    """Make a dataset the master data of the plant with this code, which is created if need be. Plans stay."""
    raise NotImplementedError


def load_dataset(plant: Plant) -> Dataset:
    """A plant's master data as it is now. Raises `Refused` if an edit has left it unfit to plan."""
    raise NotImplementedError


def lock_plant(plant_id: int) -> None:
    """Until the transaction ends, keep out others who import into this plant, publish for it or delete it."""
    list(Plant.objects.filter(pk=plant_id).select_for_update(no_key=True).values_list("pk"))
