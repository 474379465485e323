"""The walking distances of a study, which both live service and the estimate of demand need."""

from typing import Any

WALKING_KEYS = ("walk_metres", "return_metres")


def with_shared_walking(config: Any) -> Any:
    """Copy the distances of a config that is not checked yet to `live` and each import that states none.

    `live` takes those of the imports only if they all agree.
    """
    if not isinstance(config, dict) or not isinstance(config.get("instances"), list | tuple):
        return config
    live = config.get("live")
    if live is True or (live is None and "live" in config):
        live = {}
    if not isinstance(live, dict):
        return config
    if _distances(live):
        return config | {
            "instances": [_source_with(entry, _distances(live)) for entry in config["instances"]]
        }
    stated = [_distances(entry["import"]) for entry in config["instances"] if _is_import(entry)]
    if stated and all(distances == stated[0] for distances in stated):
        return config | {"live": stated[0] | live}
    return config


def _is_import(entry: object) -> bool:
    return isinstance(entry, dict) and isinstance(entry.get("import"), dict)


def _distances(section: dict[str, Any]) -> dict[str, float]:
    """Return the sound distances of a section. Any other is left to be refused where the user wrote it."""
    given = {key: section[key] for key in WALKING_KEYS if type(section.get(key)) in (int, float)}
    return {key: metres for key, metres in given.items() if 0 <= metres < float("inf")}


def _source_with(entry: Any, distances: dict[str, float]) -> Any:
    if not _is_import(entry) or not entry["import"].keys().isdisjoint(WALKING_KEYS):
        return entry
    return entry | {"import": entry["import"] | distances}
