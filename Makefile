PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: run test lint build clean

run: $(VENV)/run-ready
	$(BIN)/python setup.py --quiet build_ext --inplace
	$(BIN)/python -m mpbh.run --suite orlib

test: build
	$(BIN)/python -m pytest -q

lint: $(VENV)/dev-ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/cython-lint pyx/*.pyx pyx/*.pxd
	$(BIN)/mypy

build: $(VENV)/dev-ready
	$(BIN)/python setup.py --quiet build_ext --inplace

clean:
	rm -rf build dist *.egg-info mpbh/_core/*.so

$(VENV)/run-ready: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet "setuptools>=77" "Cython>=3.1"
	$(BIN)/python setup.py --quiet build_ext --inplace
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/dev-ready: $(VENV)/run-ready
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@
