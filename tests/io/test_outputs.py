import json
import shutil
from pathlib import Path

import pytest
import yaml

from carshare.common.errors import InputError
from carshare.io.outputs import OutputFolder, check_file, first_line

NAMES = ["a.csv", "b.csv", "c.csv"]


@pytest.fixture(params=["mark.json", "mark.yaml"])
def kind(request):
    return OutputFolder(request.param, NAMES)


def write(kind, folder, text, names=NAMES[:2]):
    with kind.write(folder) as temporary:
        for name in names:
            (temporary / name).write_text(f"{text} {name}")
        (temporary / kind.marker).write_text('{"n": 1}' if "json" in kind.marker else "n: 1\n")


def contents(folder):
    return {file.name: file.is_file() and file.read_text() for file in folder.iterdir()}


def test_a_folder_is_rewritten_and_keeps_other_files(kind, tmp_path):
    write(kind, tmp_path, "old")
    (tmp_path / "notes").write_text("mine")
    write(kind, tmp_path, "new", ["a.csv"])
    found = contents(tmp_path)
    marker = (json.loads if "json" in kind.marker else yaml.safe_load)(found.pop(kind.marker))
    assert found == {"a.csv": "new a.csv", "notes": "mine"}
    assert (marker["n"], list(marker["sha256"])) == (1, ["a.csv"])


@pytest.mark.parametrize("earlier", [False, True], ids=["alone", "in an earlier output"])
@pytest.mark.parametrize("name", ["a.csv", "c.csv", None], ids=["replaced", "removed", "marker"])
def test_a_file_of_the_users_is_never_lost(kind, tmp_path, earlier, name):
    if earlier:
        write(kind, tmp_path, "old")
    name = name or kind.marker
    (tmp_path / name).write_text(f"mine, with a checksum of its own: {'0' * 64}")
    before = contents(tmp_path)
    for act in (lambda: kind.check(tmp_path), lambda: write(kind, tmp_path, "new")):
        with pytest.raises(InputError, match=f"holds .*{name}, which carshare did not write"):
            act()
    assert contents(tmp_path) == before


def test_a_folder_in_the_place_of_a_file_is_refused(kind, tmp_path):
    (tmp_path / "a.csv").mkdir()
    with pytest.raises(InputError, match=r"a\.csv"):
        write(kind, tmp_path, "new")


def test_the_files_of_another_kind_are_not_replaced(kind, tmp_path):
    write(OutputFolder("other.json", NAMES), tmp_path, "other")
    with pytest.raises(InputError, match=r"a\.csv, b\.csv"):
        write(kind, tmp_path, "new")


@pytest.mark.parametrize("moves", range(1, 4))
def test_a_write_that_was_killed_can_be_repeated(kind, tmp_path, monkeypatch, moves):
    folder, killed, replace, done = tmp_path / "out", tmp_path / "killed", Path.replace, []
    write(kind, folder, "old")

    def copy_midway(self, target):
        replace(self, target)
        done.append(target)
        if len(done) == moves:
            shutil.copytree(folder, killed)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", copy_midway)
        write(kind, folder, "new")
    write(kind, killed, "third")
    assert contents(killed)["b.csv"] == "third b.csv"


def test_only_an_empty_file_or_an_earlier_output_is_replaced(tmp_path):
    def check(text):
        (tmp_path / "a.csv").write_bytes(text)
        check_file(tmp_path / "a.csv", lambda file: first_line(file) == "x,y")

    check(b"")
    check(b"\xef\xbb\xbfx,y\r\n1,2\r\n")
    with pytest.raises(InputError, match="did not write"):
        check(b"\xff\x00station")
