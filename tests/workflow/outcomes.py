"""What must be equal between two runs of a study."""

import pandas as pd


def optima(results):
    """Read a solves table, without the times and without what differs between equally good solutions."""
    solves = pd.read_parquet(results / "solves.parquet")
    assert set(solves.status) == {"optimal"}
    varying = solves.filter(regex="^(seconds|relocations|vehicles|.*_dual|trip_minutes|relocation_minutes)$")
    return solves.drop(columns=varying.columns).to_csv(header=False).splitlines()


def instances(results):
    """Read the files of every instance."""
    files = {str(file.relative_to(results)): file.read_bytes() for file in results.glob("instances/*/*")}
    assert files
    return files
