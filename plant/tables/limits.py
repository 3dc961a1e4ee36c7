"""The caps on input, which keep a small file or request from exhausting the machine. See docs/running/limits.md."""

from plant.tables.words import phrase

MB = 1 << 20

MAX_UPLOAD_BYTES = 200 * MB
MAX_BODY_BYTES = 32 * MB  # of JSON, or of a form without its files
MAX_JSON_CONTAINERS = 1_000_000  # an empty one takes 3 bytes to send and 64 to hold
MAX_BULK_ROWS = 200_000

MAX_TEXT_BYTES = 256 * MB  # of one file, of a zip's files together, and of the text in a workbook's cells
MAX_WORKBOOK_BYTES = 1024 * MB  # unpacked; its markup is several times the size of its cells
MAX_ZIP_FILES = 10_000
WORKBOOK_MEMORY_BYTES = 2048 * MB
WORKBOOK_SECONDS = 120

MAX_ROWS = 2_000_000
MAX_ROWS_OF = {"loaders": 20_000, "calendars": 20_000, "shifts": 100_000, "special_days": 100_000, "settings": 1_000}
MAX_COLUMNS = 16_384
MAX_CELLS = 30_000_000  # of all tables, empty ones included
OUTLINE_LENGTH = 1_000_000
MAX_MISTAKES = 100_000

MAX_FROM_ORIGIN_KM = 200  # of a point in degrees; so far, the projection stretches lengths by less than 0.05 %
MAX_GEOJSON_BYTES = 64 * MB
MAX_MAP_ROWS = 300_000  # stretches and buildings from one file
MAP_SECONDS = 60
MAX_PICTURE_BYTES = 20 * MB
MAX_PICTURE_PIXELS = 50_000_000
MAX_PICTURE_SIDE = 16_000  # pixels; browsers draw no larger one

MAX_HORIZON_DAYS = 3653
MAX_GRID_CELLS = 4_000_000
MAX_BOM_DEPTH = 5_000
MAX_ORDER_LINES = 5_000_000  # of bills and routings, counted once for each order that rests on them
MAX_LOADS_OF_A_ROW = 10_000
MAX_LOADS = 2_000_000
MAX_WORKING_PERIODS = 20_000_000


def max_rows(table: str) -> int:
    return MAX_ROWS_OF.get(table, MAX_ROWS)


def too_many_rows(table: str) -> str:
    return phrase(
        "The table {table} may have at most {most:,} rows. Remove some, or split the plant.",
        table=table,
        most=max_rows(table),
    )
