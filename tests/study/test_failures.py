import pytest

from carshare.study.failures import warnings
from carshare.study.study import load_study

SAID = "the capacity is 0 at 'A', which trips use, so no vehicle can wait there."


@pytest.mark.parametrize("file", ["stations.csv", "/data/my town/stations.csv"])
def test_a_warning_is_repeated_only_if_the_summary_lacks_it(file, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study = load_study({})
    (log := study.layout.logs / "read_trip_log" / "log.log").parent.mkdir(parents=True)
    log.write_text(f"Warning: {file}: {SAID}\n")
    assert warnings(study, 0).count(SAID) == 1
    assert not warnings(study, 0, shown=f"  Warning: stations.csv:\n  {SAID}")
