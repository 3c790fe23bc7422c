# Each target first builds the environment that it needs in .venv, at the versions of constraints.txt.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: run test lint lowest bench bench-full bytecode constraints

run: $(VENV)/.has-base
	$(BIN)/clear uc cases/uc26.yaml --pricing nonuniform

test: $(VENV)/.has-dev bytecode
	$(BIN)/python -m pytest -q --numprocesses auto --maxprocesses 4 --dist worksteal

lint: $(VENV)/.has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# All three markets, on the lowest versions that pyproject.toml allows. It has its own environment, in build/.
lowest:
	PYTHON=$(PYTHON) .ci/check-lowest

bench: $(VENV)/.has-bench bytecode
	$(BIN)/python -m benchmarks.uc_peer --quick
	$(BIN)/python -m benchmarks.uc_secure --cutoff 10

bench-full: $(VENV)/.has-bench bytecode
	$(BIN)/python -m benchmarks.uc_peer
	$(BIN)/python -m benchmarks.uc_secure

# As an installed wheel has it. Under PYTHONDONTWRITEBYTECODE every process would otherwise compile the source.
bytecode: | $(BIN)/python
	@$(BIN)/python -m compileall -q marketclear

# Pins the newest versions that work together. Run it with the oldest Python that we support.
constraints:
	$(PYTHON) -m venv --clear build/pins
	build/pins/bin/python -m pip install --quiet --editable '.[dev,bench]'
	build/pins/bin/python -m pip freeze --exclude-editable > constraints.txt

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo 'marketclear needs Python 3.11 or later: try make PYTHON=python3.11' >&2; exit 1; }
	$(PYTHON) -m venv $(VENV) || { rm -f $@; exit 1; }

$(VENV)/.has-%: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt \
		--editable '.$(if $(filter-out base,$*),[$*])'
	@touch $@
