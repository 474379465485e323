"""Every shell and Python block of the manual runs, from a wheel installed without the dev extras."""

import shlex
import subprocess

import pytest

from tests.docs.pages import PAGES, blocks
from tests.workflow.conftest import CHECKOUT
from tests.workflow.environments import user_variables

pytestmark = pytest.mark.install

# Make's targets, and the studies that take minutes or have tests of their own, are only planned.
# Installing is what the fixture did.
PLANNED = "paper|sweep|direct-times|paper-gap|paper-profit|electric|own-code"
PRELUDE = f"""
set -euo pipefail
make() {{ command make --dry-run --directory {shlex.quote(str(CHECKOUT))} "$@"; }}
pip() {{ :; }}
source() {{ :; }}
planned() {{ [[ "$*" =~ config/({PLANNED}).yaml ]] && echo --dry-run || true; }}
snakemake() {{ command snakemake --snakefile "$SNAKEFILE" $(planned "$@") "$@"; }}
carshare() {{ command carshare "$1" $(planned "$@") "${{@:2}}"; }}
"""


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "sh", "python")])
def test_the_examples_of_a_page_run(page, installed, tmp_path):
    snakefile = next(installed.parents[1].glob("lib/*/site-packages/carshare/bundled/Snakefile"))
    variables = user_variables() | {"PATH": f"{installed.parent}:/usr/bin:/bin", "SNAKEFILE": str(snakefile)}
    # A page's Python blocks are one program, which runs after its shell blocks.
    shell, python = ("".join(code for _, code in blocks(page, language)) for language in ("sh", "python"))
    if "carshare examples" not in shell:
        subprocess.run([installed, "examples"], cwd=tmp_path, env=variables, check=True, timeout=60)
    for command in (["bash", "-c", PRELUDE + shell], ["python", "-c", python]):
        finished = subprocess.run(
            command, cwd=tmp_path, env=variables, capture_output=True, text=True, timeout=900
        )
        assert finished.returncode == 0, (finished.stdout + finished.stderr)[-5000:]
