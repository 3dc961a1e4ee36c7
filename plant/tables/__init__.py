"""A scenario's tables: declared once, then read, checked and written from that declaration. No Django here."""

from plant.tables.dataset import Dataset
from plant.tables.declarations import SETTINGS, TABLES
from plant.tables.mistakes import Mistake, Refused
from plant.tables.reading import dataset_from_rows, read_dataset
from plant.tables.schema import Column, Kind, Table
from plant.tables.writing import write_csv, write_dataset, write_workbook

__all__ = [
    "SETTINGS",
    "TABLES",
    "Column",
    "Dataset",
    "Kind",
    "Mistake",
    "Refused",
    "Table",
    "dataset_from_rows",
    "read_dataset",
    "write_csv",
    "write_dataset",
    "write_workbook",
]
