PYTHON ?= python3
BIN := .venv/bin
LAYERS := commands governance projections feeds domain ledger
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt

# Many tests start the command afresh, and would compile it each time.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint bench reference

demo: .venv/.product
	$(BIN)/levelbook demo

# With CI=true, it also installs what the tests of servers and browsers need, and none may skip.
test: .venv/$(if $(filter true,$(CI)),.ci,.dev)
	$(BIN)/pytest -n auto --dist worksteal

lint: .venv/.ci build/typing/levelbook
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PYTHONPATH=build/typing $(BIN)/lint-imports

bench: .venv/.product
	$(INSTALL) -e '.[bench]'
	$(BIN)/python benchmarks/run.py

reference: .venv/.dev
	$(BIN)/python -m tests.promises.record

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.product: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e .
	touch $@

.venv/.dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e '.[dev,postgres]'
	touch $@

.venv/.ci: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e '.[dev,ci,dask,postgres,s3,sftp]'
	touch $@

# mypy and import-linter need to find the folders under the name they are installed as.
build/typing/levelbook:
	mkdir -p $@
	for layer in $(LAYERS); do ln -s ../../../$$layer $@/$$layer; done
