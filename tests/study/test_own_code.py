import sys
import textwrap

import pytest

from carshare import InputError
from carshare.common.errors import OwnCodeError
from carshare.study import own_code, own_code_files
from carshare.study.own_code import OwnCode
from carshare.study.own_code_jobs import generate_own_instance, new_policy
from carshare.study.study import load_study

MINE = """
import carshare

NUMBER = 3

def city(index, stations=4, day=0):
    return carshare.generate(index, stations=stations, demands=10 + day)

def nothing(index):
    pass

def divide(index):
    return helper(index)

def helper(index):
    return 1 / index

def cap(built, most=1):
    pass

class Idle:
    def __init__(self, fill=0):
        self.fill = fill
    def start(self, service): ...
    def relocate(self, now): ...

class Half:
    def start(self, service): ...
"""


def forget():
    own_code._import.cache_clear()
    for function in (own_code_files.own_code_digest, own_code_files.own_files, own_code_files._used_names):
        function.cache_clear()


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    (tmp_path / "mine.py").write_text(MINE)
    forget()
    yield tmp_path
    for name in ("mine", "neighbour", "lab", "lab.cities", "lab.sizes"):
        sys.modules.pop(name, None)


def made(source):
    study = load_study({"instances": [source]})
    return [generate_own_instance(each.settings) for each in study.instances.values()]


@pytest.mark.parametrize("function", ["mine.py:city", "mine:city", "./mine.py:city"])
def test_a_generator_gets_its_index_and_its_swept_arguments(function):
    source = {"python": {"function": function, "count": 2, "with": {"stations": 9}}}
    instances = made(source | {"sweep": {"stations": [5, 6]}})
    assert {each.name: len(each.stations) for each in instances} == {
        f"city-00{index}-stations-{size}": size for size in (5, 6) for index in (0, 1)
    }
    assert [len(each.stations) for each in made(source)] == [9, 9]


def test_the_days_of_a_generator_are_a_series_for_live_service():
    source = {"python": {"function": "mine.py:city", "days": 3}}
    assert [each.requests for each in made(source)] == [10, 11, 12]
    (split,) = load_study({"instances": [source], "live": {}}).splits.values()
    assert (len(split.train), len(split.test)) == (2, 1)


def test_the_stored_config_is_the_same_study():
    config = {
        "instances": [{"python": "mine.py:city", "sweep": {"stations": [5]}}],
        "strategies": [
            {"every": 60},
            {"every": 60, "model": {"function": "mine.py:cap", "with": {"most": 2}}},
        ],
        "live": {"policies": ["learned", "mine.py:Idle", {"function": "mine.py:Idle", "with": {"fill": 2}}]},
    }
    study = load_study(config)
    again = load_study(study.config.as_plain())
    assert (again.instances, again.own_models) == (study.instances, study.own_models)
    live = again.config.live
    assert list(map(live.label, live.simulated)) == [
        "mine.py:Idle",
        "mine.py:Idle(fill=2)",
        "none",
        "learned",
    ]
    assert [new_policy(policy).fill for policy in live.own_policies.values()] == [0, 2]


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"instances": [{"python": "other.py:city"}]}, r"instances\[0\]: other.py: no such file"),
        ({"instances": [{"python": "no.such:city"}]}, "no.such: no such module.*no/such.py:name"),
        ({"instances": [{"python": "mine.py"}]}, "names no code. Write file.py:name"),
        ({"instances": [{"python": "mine.py:town"}]}, "mine.py has no town.*city, nothing"),
        ({"instances": [{"python": "mine.py:NUMBER"}]}, "NUMBER: this cannot be called"),
        ({"instances": [{"python": "mine.py:city", "sweep": {"size": [1]}}]}, "unexpected keyword.*'size'"),
        ({"instances": [{"python": {"function": "mine.py:city", "with": {"index": 1}}}]}, "index"),
        (
            {"instances": [{"python": {"function": "mine.py:nothing", "days": 3}}]},
            r"nothing\(index=…, day=…\)",
        ),
        (
            {
                "instances": [
                    {
                        "python": {"function": "mine.py:city", "with": {"range_km": 1}},
                        "sweep": {"range_km": [2]},
                    }
                ]
            },
            "Rename the argument",
        ),
        ({"strategies": [{"every": 60, "model": "mine.py:cup"}]}, r"strategies\[0\].model: .*has no cup"),
        ({"live": {"policies": ["mine.py:Half"]}}, "live.policies: mine.py:Half: this cannot make a Policy"),
        ({"live": {"policies": ["Idle"]}}, "not a policy.*mine.py:MyPolicy"),
        ({"live": {"policies": ["mine.py:Idle", "mine.py:Idle"]}}, "duplicate policy"),
        (
            {
                "instances": [{"generate": {"count": 1, "days": 3}}],
                "strategies": [{"every": 60, "model": "mine.py:cap"}],
                "live": {},
            },
            "cannot follow a strategy's own model",
        ),
    ],
)
def test_a_wrong_name_is_refused_before_any_job(config, message):
    with pytest.raises(InputError, match=message):
        load_study(config)


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("def city(:\n", "SyntaxError"),
        ("import no_such_library\n", "No module named 'no_such_library'"),
        ("raise SystemExit(0)\n", "SystemExit"),
    ],
)
def test_a_file_that_cannot_be_imported_shows_its_own_line(folder, text, shown):
    (folder / "mine.py").write_text(text)
    with pytest.raises(InputError, match=rf'(?s)mine.py", line 1.*{shown}') as caught:
        load_study({"instances": [{"python": "mine.py:city"}]})
    assert "own_code.py" not in str(caught.value)


def test_a_wrong_type_is_refused_by_the_job():
    with pytest.raises(InputError, match=r"mine\.py:nothing: it returned None, and not an Instance"):
        made({"python": "mine.py:nothing"})
    with pytest.raises(InputError, match="not a Policy"):
        new_policy(OwnCode.model_validate({"function": "mine.py:nothing", "with": {"index": 0}}))


def test_an_error_shows_the_users_traceback_and_none_of_ours():
    with pytest.raises(OwnCodeError, match=r"(?s)in divide.*in helper.*1 / index.*ZeroDivision") as caught:
        made({"python": "mine.py:divide"})
    assert "carshare" not in str(caught.value)


def test_the_digest_follows_the_files_that_the_code_imports(folder):
    files = {
        "lab/__init__.py": "",
        "lab/cities.py": "from . import sizes\nimport neighbour\ndef city(index): ...",
        "lab/sizes.py": "",
        "neighbour.py": "",
    }
    (folder / "lab").mkdir()
    for name, text in files.items():
        (folder / name).write_text(textwrap.dedent(text))
    code = OwnCode(function="lab.cities:city")

    def changes_the_digest(name):
        before = code.digest()
        with (folder / name).open("a") as file:
            file.write("\nEDITED = True\n")
        forget()
        return code.digest() != before

    edited = ("lab/cities.py", "lab/sizes.py", "neighbour.py", "mine.py")
    assert list(map(changes_the_digest, edited)) == [True, True, True, False]
