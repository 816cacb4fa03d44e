PYTHON ?= python3
BIN := .venv/bin
LAYERS := commands governance projections feeds domain ledger
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt

# Many tests start the command afresh, and would compile it each time.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint bench reference

demo: .venv/.product
	$(BIN)/levelbook demo

test: .venv/.tools
	$(BIN)/pytest -n auto --dist worksteal

lint: .venv/.tools build/typing/levelbook
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PYTHONPATH=build/typing $(BIN)/lint-imports

bench: .venv/.product
	$(INSTALL) -e '.[bench]'
	$(BIN)/python benchmarks/run.py

reference: .venv/.tools
	$(BIN)/python -m tests.promises.record

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.product: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e .
	touch $@

.venv/.tools: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e '.[dev,dask,postgres,s3,sftp]'
	touch $@

# mypy and import-linter need to find the folders under the name they are installed as.
build/typing/levelbook:
	mkdir -p $@
	for layer in $(LAYERS); do ln -s ../../../$$layer $@/$$layer; done
