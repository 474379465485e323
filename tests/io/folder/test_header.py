from carshare.io.folder.header import read_header


def test_a_leading_zero_does_not_make_a_number_octal(tmp_path):
    (tmp_path / "instance.yaml").write_text("format: 1\nsteps: 0144\nstep_minutes: 010\n")
    header = read_header(tmp_path / "instance.yaml")
    assert (header.steps, header.step_minutes) == (144, 10)
