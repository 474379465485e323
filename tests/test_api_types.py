"""Every argument of the public API refuses a value of the wrong type by name."""

import inspect

import pytest

import carshare
from carshare import InputError, Instance, Plan, Strategy
from carshare.planning.modelling import BuiltModel
from tests.cases import hand_made

DAY, EVERY = hand_made([1, 1], [(0, 1, 0, 1, 1)]), Strategy(every=240)
TABLES = {name: DAY.table(name) for name in ("stations", "demands", "travel_times")}
# A right value for each required argument, by the argument's name or by "function.argument".
RIGHT = {
    **dict.fromkeys(("instance", "day"), DAY),
    **dict.fromkeys(("instances", "days"), (DAY,)),
    **dict.fromkeys(("strategy", "strategies"), EVERY),
    **dict.fromkeys(("relocations", "vehicles", "rounds"), 1),
    **dict.fromkeys(("path", "folder", "trips"), "nowhere"),
    **TABLES,
    "self": None,
    "name": "stations",
    "policy": "none",
    "solves": TABLES["stations"],
    "steps": 6,
    "step_minutes": 240,
    **{f"Instance.{name}": getattr(DAY, name) for name in ("stations", "demands", "travel")},
}
FUNCTIONS = [value for name in carshare.__all__ if inspect.isfunction(value := getattr(carshare, name))]
OTHERS = [Instance, Strategy, Instance.from_tables, Instance.table, Plan.table, Plan.write, BuiltModel.plan]


def arguments_of(function):
    return [each for each in inspect.signature(function).parameters.values() if "VAR" not in each.kind.name]


@pytest.mark.parametrize("wrong", [object(), b"bytes", [object()]], ids=["object", "bytes", "list"])
@pytest.mark.parametrize("function", FUNCTIONS + OTHERS, ids=lambda function: function.__qualname__)
def test_a_wrong_type_is_refused_by_the_arguments_name(function, wrong):
    right = {
        each.name: RIGHT.get(f"{function.__name__}.{each.name}", RIGHT.get(each.name))
        for each in arguments_of(function)
        if each.default is each.empty
    }
    right |= {"every": 60} if function is Strategy else {}
    for name in (each.name for each in arguments_of(function) if each.name != "self"):
        with pytest.raises(InputError, match=rf"\b{name}\b"):
            function(**right | {name: wrong})
