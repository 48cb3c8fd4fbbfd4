PYTHON ?= python3
PORT ?= 8000
FUZZ_SECONDS ?= 45
BIN := .venv/bin
PYTEST := $(BIN)/pytest -n 3 --dist loadfile --no-loadscope-reorder
# The tests start some hundreds of processes, and each would compile the source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo dev quick test test-postgres coverage lint bench fuzz screenshots setup pins

demo: setup
	$(BIN)/dms demo

dev: setup
	$(BIN)/dms demo --dev --port $(PORT)

quick: setup
	$(PYTEST) -m "not server and not slow"

test: lint
	$(PYTEST) $(if $(MARKS),-m "$(MARKS)")

# The tests that start servers choose their own databases, so `test` has already run those on PostgreSQL.
test-postgres: setup
	DMS_TEST_DATABASE_URL="$${DMS_TEST_POSTGRES:-postgresql:///postgres}" $(PYTEST) -m "database and not server and not slow"

coverage: setup
	$(PYTEST) -m "not server" --cov --cov-report term --cov-report html

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/djlint templates --lint
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python manage.py makemigrations --check --dry-run --settings tests.settings

bench: setup
	$(BIN)/python -m tests.benchmarks $(ONLY)

fuzz: setup
	$(BIN)/uv pip install --quiet --python $(BIN)/python --constraint constraints.txt --editable ".[fuzz]"
	status=0; for target in $(or $(ONLY),csv xlsx case ledger); do \
		$(BIN)/python -m tests.fuzz $$target $(FUZZ_SECONDS) || status=1; done; exit $$status

screenshots: setup
	$(BIN)/python -m tests.screenshots

setup: .venv/ready

.venv/ready: pyproject.toml constraints.txt
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	test -x $(BIN)/uv || $(BIN)/python -m pip install --quiet --constraint constraints.txt uv
	$(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python --constraint constraints.txt --editable ".[dev]"
	touch $@

pins:
	$(BIN)/uv pip compile --quiet --universal --no-header --no-annotate --python-version 3.11 \
		--extra dev pyproject.toml --output-file constraints.txt
