"""Roads and buildings from GeoJSON and OpenStreetMap files, as rows of a plant's tables. It needs no Django."""
