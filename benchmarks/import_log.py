"""Time the import of one day from a large generated log: `python -m benchmarks.import_log [ROWS]`."""

import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from benchmarks.measure import python

STATIONS = 500
DAYS = 180
CHUNK_ROWS = 100_000


def write_files(folder: Path, rows: int) -> None:
    """Write a station table, and a log with ids, names and the vehicle's own position at both ends."""
    import numpy as np
    import pyarrow
    import pyarrow.csv

    random = np.random.default_rng(0)
    ids = np.array([f"{5000 + 7 * index}.{index % 20:02d}" for index in range(STATIONS)])
    names = np.array([f"Street {index} & Avenue {index % 37}" for index in range(STATIONS)])
    lat, lon = random.uniform(40.6, 40.9, STATIONS), random.uniform(-74.1, -73.8, STATIONS)
    stations = {"id": ids, "name": names, "lat": lat, "lon": lon, "capacity": np.full(STATIONS, 20)}
    pyarrow.csv.write_csv(pyarrow.table(stations), folder / "stations.csv")
    with (folder / "trips.csv").open("wb") as file:
        for first in range(0, rows, CHUNK_ROWS):
            size = min(CHUNK_ROWS, rows - first)
            start = np.datetime64("2024-01-01", "ms") + random.integers(DAYS * 86_400_000, size=size)
            end = start + random.integers(60_000, 3_600_000, size=size)
            columns: dict[str, object] = {"ride_id": random.integers(10**16, size=size)}
            columns |= {"started_at": start, "ended_at": end}
            for side in ("start", "end"):
                at = random.integers(STATIONS, size=size)
                columns |= {f"{side}_station_name": names[at], f"{side}_station_id": ids[at]}
                for axis, degrees in (("lat", lat), ("lng", lon)):
                    columns[f"{side}_{axis}"] = (degrees[at] + random.normal(0, 1e-4, size)).round(8)
            pyarrow.csv.write_csv(
                pyarrow.table(columns), file, pyarrow.csv.WriteOptions(include_header=not first)
            )


def main(rows: int) -> None:
    """Print the time and the peak memory of the whole `carshare import` process."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # A child's peak memory starts from its parent's, so the files are made in another process.
        with ProcessPoolExecutor(1) as pool:
            pool.submit(write_files, folder, rows).result()
        flags = "--trips trips.csv --stations stations.csv --day 2024-03-10 --timezone America/New_York"
        seconds, peak, _ = python(folder, "-m", "carshare", "import", *flags.split(), "--out", "day")
        megabytes = (folder / "trips.csv").stat().st_size / 1e6
        print(f"{rows:,} rows, {megabytes:,.0f} MB of CSV: {seconds:.1f} s, {peak:.2f} GiB")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 5_000_000)
