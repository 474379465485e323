"""A study that compares crews."""

import pandas as pd

from tests.cases import reference_folder


def test_a_study_compares_crews_with_unlimited_staff(project):
    crews = [{"name": f"crew{count}", "every": 60, "shifts": [f"{count}@06:00-22:00"]} for count in (1, 2)]
    project.config |= {
        "instances": [{"folder": str(reference_folder("small-3"))}],
        "strategies": [{"name": "any", "every": 60}, *crews],
        "relocations": [0, 1000],
        "vehicles": [3, 8],
        "plans": [{"strategy": "crew1", "relocations": 1000, "vehicles": 8}],
    }
    project.run()
    solves = project.solves().query("model == 'ilp' and max_relocations == 1000 and max_vehicles == 8")
    served = dict(zip(solves.strategy, solves.served, strict=True))
    assert (served["crew1"], served["crew2"]) == (14, 16)
    assert served["any"] >= 16
    (staff,) = project.results.glob("plans/*/crew1/*/staff.csv")
    assert set(pd.read_csv(staff).driver) == {1}
    assert "What one more driver brings" in (project.results / "report.html").read_text(encoding="utf-8")
    assert not project.run()

    before = project.solves()
    project.config["vehicles"] = [3, 5, 8]
    project.solve()
    pd.testing.assert_frame_equal(before.merge(project.solves()), before)
    assert len(project.solves()) == len(before) * 3 / 2
