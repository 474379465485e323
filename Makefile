# Every target sets up what it needs in .venv, and assumes only Python 3.11 or later.
#     make run ARGS="--cores 4"        make test PYTHON=python3.13 VENV=.venv-3.13

PYTHON ?= python3
VENV ?= .venv
ARGS ?=
BENCHMARK ?= speed
BIN = $(VENV)/bin
INSTALL = $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable
PYTEST = $(BIN)/python -m pytest --numprocesses 2 --dist loadfile
# Importing code that was never byte-compiled is four times slower, and a study starts hundreds of processes.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run quick test test-slow test-all test-slurm test-install lint reference benchmark pins

run: $(VENV)/installed
	$(BIN)/carshare run $(ARGS)

quick: $(VENV)/installed
	$(BIN)/carshare run --configfile config/quick.yaml $(ARGS)

test: $(VENV)/installed-dev
	$(PYTEST) -m "not slow and not slurm and not install" $(ARGS)

test-slow: $(VENV)/installed-dev
	$(PYTEST) -m "slow and not slurm and not install" $(ARGS)

test-all: test test-slow

# Needs root, and Debian's slurm-wlm and munge or their like.
test-slurm: $(VENV)/installed-dev
	$(BIN)/python -m pytest -m slurm tests/workflow/test_slurm.py $(ARGS)

test-install: $(VENV)/installed-dev
	$(BIN)/python -m pytest -m install tests/workflow/test_install.py tests/docs $(ARGS)

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/snakemake --lint
	PATH="$(abspath $(BIN)):$$PATH" snakefmt --check Snakefile workflow

# The API reference and the config's schema are made from the code. A test holds them current.
reference: $(VENV)/installed-dev
	$(BIN)/python docs/make_reference.py

# BENCHMARK=mincost, live, staff, scale, resources or import_log runs another module of benchmarks/.
benchmark: $(VENV)/installed
	$(INSTALL) '.[benchmark]'
	$(BIN)/python -m benchmarks.$(BENCHMARK) $(ARGS)

pins: $(VENV)/installed-dev
	$(BIN)/uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 --upgrade \
		--fork-strategy fewest --no-annotate --no-header --quiet --output-file $(VENV)/pins
	(head -n 1 constraints.txt; sed 's/ ;.*//' $(VENV)/pins) > $(VENV)/constraints
	mv $(VENV)/constraints constraints.txt

$(VENV)/created:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "carshare needs Python 3.11 or later. Name one, as in: make PYTHON=python3.12" >&2; exit 2; }
	$(PYTHON) -m venv $(VENV)
	@touch $@

# One small solve compiles the kernels, which the first jobs would otherwise each do.
$(VENV)/installed: $(VENV)/created pyproject.toml constraints.txt
	@echo "Installing into $(VENV). The first time takes a minute or two."
	$(INSTALL) .
	$(BIN)/python -m compileall -q carshare
	$(BIN)/carshare solve tests/reference/small-1 --every 180 --relocations 1 --vehicles 2 --out $(VENV)/first.csv
	@touch $@

$(VENV)/installed-dev: $(VENV)/installed
	$(INSTALL) '.[dev]'
	@touch $@
