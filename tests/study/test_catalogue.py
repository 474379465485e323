import subprocess
import sys


def test_what_the_snakefile_reads_loads_no_heavy_library():
    code = (
        "import sys, carshare.study.catalogue; print({'pandas', 'pyarrow', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
