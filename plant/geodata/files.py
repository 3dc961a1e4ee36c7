"""Telling a map file's format from its content."""

import codecs
import json
import re
from pathlib import Path
from typing import Any

from plant.geodata.survey import BadMap, Survey, checked_size
from plant.tables.words import phrase

HEAD_BYTES = 1 << 16
_BETWEEN_RECORDS = re.compile(r"[\s\x1e\x1a]*")


def read_map(path: Path, survey: Survey) -> Survey:
    """Fill a survey from a file. Raises `BadMap`."""
    _read(path, survey)
    survey.direct_lines()
    if survey.stretches or survey.buildings:
        return survey
    if survey.box:
        raise BadMap(
            phrase("Nothing to import lies in the box. Its order is west, south, east, north: longitude first.")
        )
    raise BadMap(
        " ".join([phrase("The file has no roads or buildings of the kinds that were asked for."), *survey.notes()])
    )


def _read(path: Path, survey: Survey) -> None:
    # Here, so that their libraries weigh only on a process that reads a map.
    from plant.geodata import dialects, geojson, lanes, osm

    with path.open("rb") as file:
        head = file.read(HEAD_BYTES)
    text = head.replace(b"\x00", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n\x1e")  # of UTF-16 too
    if not text:
        raise BadMap(phrase("This file is empty."))
    if b"OSMHeader" in head[:20]:
        osm.read_osm(path, "pbf", survey)
    elif text.startswith(b"{"):
        document = _load_json(path)
        if "type" not in document and "elements" in document:
            dialects.read_overpass_json(document, survey)
        elif "type" not in document and "layouts" in document:
            lanes.read_lif(document, survey)
        else:
            geojson.read_geojson(document, survey)
    elif text.startswith(b"<") and b"<osm" in text:
        if dialects.is_dialect(path):
            dialects.read_dialect_xml(path, survey)
        else:
            osm.read_osm(path, "xml", survey)
    elif text.startswith(b"<") and b"<model" in text:
        lanes.read_opentcs(path, survey)
    else:
        raise BadMap(
            phrase(
                "This is neither GeoJSON nor an OpenStreetMap extract (.osm or .osm.pbf), nor a LIF or openTCS file."
            )
        )


def _load_json(path: Path) -> dict[str, Any]:
    """Several documents in a row are a sequence of GeoJSON features."""
    content, decoder, documents = checked_size(path).read_bytes(), json.JSONDecoder(), []
    try:
        text = codecs.decode(content, json.detect_encoding(content))
        at = _skip(text, 0)
        while at < len(text):
            document, at = decoder.raw_decode(text, at)
            documents.append(document)
            at = _skip(text, at)
    except UnicodeDecodeError:
        raise BadMap(phrase("This JSON file is not in UTF-8. Save it in that encoding.")) from None
    except (ValueError, RecursionError) as error:
        raise BadMap(phrase("This {form} file cannot be read: {cause}", form="JSON", cause=error)) from None
    return documents[0] if len(documents) == 1 else {"type": "FeatureCollection", "features": documents}


def _skip(text: str, at: int) -> int:
    gap = _BETWEEN_RECORDS.match(text, at)
    return gap.end() if gap else at
