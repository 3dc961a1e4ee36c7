"""Roads and buildings from GeoJSON, OpenStreetMap and lane graphs, as rows of a plant's tables. It needs no Django."""
