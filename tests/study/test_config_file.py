import pytest

from carshare.common.errors import InputError
from carshare.study.config_file import check_config_file


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "holds no keys"),
        (b"# only a comment\n", "holds no keys"),
        (b"- a list\n", "holds no keys"),
        (b"study: a\nvehicles: [1, 2\n", "line 3: expected ',' or ']'"),
        (b"report:\n\tservice_level: 1\n", "line 2: .* indent with spaces"),
        (b"study: a\nreport: {x: 1, x: 2}\n", "line 2: the key 'x' is given twice"),
        (b'{"study": "a",\n\t"study": "b"}', "line 2: the key 'study' is given twice"),
        (b"study: a\ndays: [2024-02-30]\n", "line 2: '2024-02-30' cannot be read"),
        (b"relocations: [5, 010]\n", "line 1: 010 would be read as 8"),
        (b"vehicles: [10:50:10]\nrelocations: [39010]", "10:50:10 would be read as 39010"),
        (b"vehicles: [10:50]\n", "10:50 would be read as 650"),
        (b"strategies: [{times: [14:00, 600]}]\n", "600 is not a clock time"),
        (b"study: \x00\n", "this is not YAML"),
        (b"[" * 5000, "this is not YAML"),
        ("study: é".encode("utf-16"), "not UTF-8"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_a_bad_file_is_refused_with_its_name(tmp_path, content, message):
    (tmp_path / "my.yaml").write_bytes(content)
    with pytest.raises(InputError, match=f"my.yaml.*{message}"):
        check_config_file(tmp_path / "my.yaml")


@pytest.mark.parametrize(
    "text", ["\ufeffstudy: a\r\n", '{\n\t"study": "a"\n}', "a: &city {x: 1}\nb: {<<: *city, x: 2}\n"]
)
def test_a_byte_order_mark_json_and_merged_keys_pass(tmp_path, text):
    (tmp_path / "my.yaml").write_bytes(text.encode())
    assert check_config_file(tmp_path / "my.yaml") == {}
