from pathlib import Path

import matplotlib
import nbformat
import pytest

import carshare

NOTEBOOK = Path(__file__).parents[1] / "docs" / "notebooks" / "where_to_build.ipynb"


def code_cells():
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    nbformat.validate(notebook)
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def test_the_notebook_is_stored_without_outputs():
    assert not any(cell.outputs for cell in code_cells())


@pytest.mark.slow
def test_the_notebook_runs_and_its_new_places_serve_what_it_says(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")
    names = {}
    for cell in code_cells():
        exec(cell.source, names)
    assert names["ax"].lines
    names["plt"].close(names["figure"])

    stations, extra = names["stations"], names["extra_places"]
    assert sum(extra.values()) == 10
    larger = stations.assign(capacity=stations.capacity + stations.station.map(extra))
    day = carshare.Instance.from_tables(larger, names["demands"], names["travel_times"], 24, 60)
    optimum = carshare.plan(day, names["strategy"], names["R"], names["C"])
    assert names["before"].served < names["plan"].served == optimum.served
