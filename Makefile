PYTHON ?= $(shell command -v python3.11 || command -v python3)
BIN := .venv/bin
PIP := $(BIN)/python -m pip --disable-pip-version-check install --quiet --no-compile
# pip would compile on one core, and the libraries' own tests too. A file that is not Python 3 is no fault.
COMPILE_LIBRARIES := -$(BIN)/python -m compileall -qq -j 0 -x '/tests?/' .venv/lib

.PHONY: demo test lint docs pins bench bench-packs bench-studies

demo: .venv/installed
	$(BIN)/gridledger demo demo-site

# One more process than cores, since some tests only wait. The tests' tables are tiny, so more threads only cost time,
# and so does giving memory back to the system after each statement.
SMALL_TABLES := POLARS_MAX_THREADS=1 OPENBLAS_NUM_THREADS=1 MALLOC_TRIM_THRESHOLD_=100000000 MALLOC_TOP_PAD_=16000000
# A small run spends a seventh of its time in malloc. mimalloc, if it is installed, saves most of that.
QUICK_MALLOC := LD_PRELOAD=$(firstword $(wildcard /usr/lib/*/libmimalloc.so.2))
test: .venv/installed-dev
	$(SMALL_TABLES) $(QUICK_MALLOC) $(BIN)/pytest -n 3 --dist loadgroup -rfEs

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

bench: .venv/installed-dev
	$(BIN)/python -m tests.benchmarks.nightly

bench-packs: .venv/installed-dev
	$(BIN)/python -m tests.benchmarks.packs

bench-studies: .venv/installed-dev
	$(BIN)/python -m tests.benchmarks.prediction
	$(BIN)/python -m tests.benchmarks.planning
	$(BIN)/python -m tests.benchmarks.importing $(BDGD)

docs: .venv/installed
	$(BIN)/python -m schemas.dictionary docs/reference

# The flags keep download addresses out of the files.
COMPILE := $(BIN)/uv pip compile pyproject.toml --quiet --universal --python-version 3.11 --no-header --no-emit-index-url --no-annotate
pins: $(BIN)/uv
	$(COMPILE) -o requirements.txt
	$(COMPILE) --extra dev -c requirements.txt -o requirements-dev.txt

$(BIN)/python:
	$(PYTHON) -m venv .venv

$(BIN)/uv: | $(BIN)/python
	$(PIP) uv==0.13.15

.venv/installed: requirements.txt pyproject.toml | $(BIN)/python
	$(PIP) -r requirements.txt
	$(PIP) --no-deps -e .
	$(COMPILE_LIBRARIES)
	touch $@

# The old DuckDB stands apart, for the test that a release opens in it.
.venv/installed-dev: requirements-dev.txt .venv/installed
	$(PIP) -r requirements-dev.txt
	$(PIP) --upgrade --no-deps --target .venv/duckdb-1.0 duckdb==1.0.0
	$(COMPILE_LIBRARIES)
	touch $@
