import pytest

from carshare.report.imports import ImportRecord


@pytest.mark.parametrize("source", [{}, {"import": "by hand"}, {"import": {"rows": "many"}}])
def test_a_source_that_the_importer_did_not_write_is_no_record(source):
    assert ImportRecord.of(source) is None


@pytest.mark.parametrize("content", [None, b"my notes\nare here\n", b"reason,rows\nlate\n", b"\xff\xfe\x00"])
def test_rows_left_out_are_counted_even_if_their_reasons_cannot_be_read(tmp_path, content):
    if content:
        (tmp_path / "dropped.csv").write_bytes(content)
    record = ImportRecord(rows=10, kept=7, travel_times="matrix")
    assert record.reasons(tmp_path) == {"unknown: dropped.csv cannot be read": 3}
