"""The values printed in Tables 1 to 3 of Carlier, Munier-Kordon and Klaudel (2015), to set beside ours."""

from math import nan

MODEL_TABLES = {"lp": "table2", "ilp": "table3"}
TABLE_FORMATS = ("csv", "md", "tex")

# By table and column, for the paper's baseline strategy BS and then S1 to S4.
# NaN stands for the paper's dash.
PRINTED: dict[str, dict[str, tuple[float, ...]]] = {
    "table1": {
        "nodes": (7200, 7200, 7200, 7200, 7200),
        "arcs": (360500, 125300, 66500, 37099, 22400),
        "relocation_steps": (144, 48, 24, 12, 6),
        "arcs_of_baseline_percent": (100, 34.76, 18.45, 10.29, 6.21),
        "arcs_change_percent": (nan, -65.24, -81.55, -89.71, -93.79),
        "relocation_arcs": (352800, 117600, 58800, 29400, 14700),
        "relocation_arcs_percent": (97.86, 93.85, 88.42, 79.25, 65.63),
    },
    "table2": {
        "mean_ms": (7669, 2431, 1325, 540, 323),
        "time_change_percent": (nan, -68, -82, -92, -95),
        "sd_ms": (6278, 1736, 965, 358, 238),
        "min_ms": (262, 120, 63, 36, 41),
        "max_ms": (24406, 7347, 3555, 1742, 1608),
        "mean_distance_percent": (nan, 0.40, 1.07, 2.56, 5.15),
        "sd_distance_percent": (nan, 0.61, 1.53, 3.65, 6.42),
    },
    "table3": {
        "mean_ms": (57949, 9472, 3059, 918, 426),
        "time_change_percent": (nan, -83, -94, -98, -99),
        "sd_ms": (35509, 6355, 2131, 641, 251),
        "min_ms": (256, 126, 69, 48, 30),
        "max_ms": (138123, 29963, 10733, 3685, 1528),
        "mean_distance_percent": (nan, 0.38, 1.01, 2.60, 4.92),
        "sd_distance_percent": (nan, 0.59, 1.45, 3.61, 6.18),
    },
}
