import pytest

from carshare.common.errors import InputError
from carshare.io.files import atomic_file, atomic_folder, write_csv, write_text


def fail_writing(context, name=""):
    with context as temporary:
        (temporary / name).write_text("half")
        raise OSError("full")


def contents(folder):
    return {file.name: file.read_text() for file in folder.iterdir()}


def test_a_failed_write_keeps_the_old_file_and_leaves_nothing_else(tmp_path):
    write_text(tmp_path / "a.txt", "old")
    with pytest.raises(OSError, match="full"):
        fail_writing(atomic_file(tmp_path / "a.txt"))
    assert contents(tmp_path) == {"a.txt": "old"}


def test_a_failed_folder_does_not_appear(tmp_path):
    with pytest.raises(OSError, match="full"):
        fail_writing(atomic_folder(tmp_path / "out", "marker"), "marker")
    assert contents(tmp_path) == {}


def test_a_rewritten_folder_keeps_the_users_files_and_loses_outdated_ones(tmp_path):
    for name in ("marker", "notes", "outdated"):
        write_text(tmp_path / name, "old")
    with atomic_folder(tmp_path, "marker", ["outdated"]) as temporary:
        (temporary / "marker").write_text("new")
    assert contents(tmp_path) == {"marker": "new", "notes": "old"}


@pytest.mark.parametrize(
    ("name", "message"), [(".", "is a folder"), ("file/a.txt", "is a file, not a folder")]
)
def test_a_path_that_cannot_be_a_file_is_refused(tmp_path, name, message):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match=message):
        write_text(tmp_path / name, "text")


@pytest.mark.parametrize(
    ("for_people", "text"), [(False, "name,n\n=1+1,-1\n"), (True, "\ufeffname,n\n'=1+1,-1\n")]
)
def test_only_a_table_for_people_is_made_safe_for_spreadsheets(tmp_path, for_people, text):
    write_csv(tmp_path / "a.csv", ["name", "n"], [("=1+1", -1)], for_people=for_people)
    assert (tmp_path / "a.csv").read_text(encoding="utf-8") == text
