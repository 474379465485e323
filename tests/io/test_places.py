"""Reading a table of new capacities."""

import pytest

from carshare.common.errors import InputError
from carshare.io.places import read_places


@pytest.mark.parametrize(
    "text",
    [
        "station,capacity,new_capacity\n01,4,6\nB,2,0\n",
        "\ufeffMy idea\r\n\r\nNew capacity;Station\r\n6,0;01\r\n0; B \r\n;\r\n",
    ],
)
def test_a_table_is_read_as_people_save_it(tmp_path, text):
    path = tmp_path / "idea.csv"
    path.write_bytes(text.encode())
    assert read_places(path) == {"01": 6, "B": 0}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("station,capacity\nA,4\n", "the column 'new_capacity' is missing"),
        ("station,new_capacity\n", "lists no station"),
        ("station,new_capacity\nA,4\nA,5\n", "row 3: station is 'A', a duplicate of row 2"),
        ("station,new_capacity\nA,-1\n", "row 2: new_capacity is '-1'"),
        ("station,new_capacity\nA,\n", "row 2: new_capacity is empty"),
        ("station,new_capacity\n,3\n", "row 2: station is empty"),
    ],
)
def test_a_wrong_table_is_refused(tmp_path, text, message):
    path = tmp_path / "places.csv"
    path.write_text(text)
    with pytest.raises(InputError, match=message):
        read_places(path)
