"""Make up the example's trip log anew: `python -m benchmarks.example_log`, from the top of the checkout."""

from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.made_up import KM_PER_DEGREE, MONDAY, MadeUpOperator
from carshare.common.arrays import Floats, Ints

EXAMPLE = Path("config/example")
FIRST_DAY = pd.Timestamp("2024-05-13")
DAYS = 14


def stations_in_use() -> pd.DataFrame:
    """Read the example's stations, without the last, which no trip uses."""
    return pd.read_csv(EXAMPLE / "stations.csv", dtype={"Station no.": str}).iloc[:-1]


class ExampleOperator(MadeUpOperator):
    """The made-up operator at the example's stations."""

    @cached_property
    def points(self) -> Floats:
        """Each station's kilometres to the east and to the north."""
        table = stations_in_use()
        east = table["Longitude"] * np.cos(np.radians(table["Latitude"].mean()))
        return np.asarray(KM_PER_DEGREE * np.column_stack([east, table["Latitude"]]))

    @cached_property
    def capacity(self) -> Ints:
        """Each station's places."""
        return np.asarray(stations_in_use()["Parking spaces"])


def main() -> None:
    """Run the service, write its log as an operator would export it, and print the truth."""
    stations = stations_in_use()
    operator = ExampleOperator(stations=len(stations), vehicles=22, requests_per_day=90, moves_per_day=12)
    files = operator.run(DAYS)
    trips = files.trips
    log = pd.DataFrame({"Booking": [f"B{1000 + row}" for row in range(len(trips))]})
    log["Vehicle"] = trips["vehicle_id"]
    for header, column in (("Pick-up time", "started_at"), ("Return time", "ended_at")):
        log[header] = (trips[column] - MONDAY + FIRST_DAY).dt.strftime("%d/%m/%Y %H:%M")
    for header, column in (("Pick-up station", "start_station_id"), ("Return station", "end_station_id")):
        rows = trips[column].str.removeprefix("S").astype(int)
        log[f"{header} no."] = stations["Station no."].to_numpy()[rows]
        log[header] = stations["Station name"].to_numpy()[rows]
    # Real exports have faults, and the manual shows what the import says of these two.
    log.loc[20, ["Return station no.", "Return station"]] = ["", ""]
    log.loc[40, ["Return station no.", "Return station"]] = ["099", "Workshop"]
    log.to_csv(EXAMPLE / "trips.csv", index=False)
    print(f"A mean day has {len(files.requests) / DAYS:.1f} requests and {len(trips) / DAYS:.1f} trips.")


if __name__ == "__main__":
    main()
