"""A plan's map as GeoJSON (RFC 7946), for QGIS or kepler.gl."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from carshare.io.files import write_text
from carshare.report.figures.areas import KM_PER_DEGREE
from carshare.report.plans import PlannedCell


def write_geojson(plan: PlannedCell, path: Path) -> None:
    """Write each station as a point and each flow of relocations as a line, with no geometry where unknown.

    GeoJSON knows only degrees, so a city given in kilometres is laid at latitude 0 and longitude 0.
    """
    stations = plan.instance.stations
    places = np.full((len(stations), 2), np.nan) if stations.coordinates is None else stations.coordinates
    places = (places if stations.geographic else places / KM_PER_DEGREE).round(7)

    def feature(shape: str, coordinates: Any, properties: dict[Any, Any]) -> dict[str, Any]:
        geometry = (
            {"type": shape, "coordinates": coordinates.tolist()} if np.isfinite(coordinates).all() else None
        )
        return {"type": "Feature", "geometry": geometry, "properties": properties}

    features = [
        feature("Point", place, {"kind": "station"} | row)
        for place, row in zip(places, plan.stations.to_dict("records"), strict=True)
    ]
    for origin, destination, vehicles in plan.flows.to_numpy().tolist():
        ends = {"origin": stations.ids[origin], "destination": stations.ids[destination]}
        properties = {"kind": "relocation", **ends, "vehicles": vehicles}
        features.append(feature("LineString", places[[origin, destination]], properties))
    write_text(
        path, json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False) + "\n"
    )
