PYTHON ?= python3
VENV ?= .venv
MINUTES ?= 10
WORKERS ?= 2
SEED ?= 0
BIN = $(VENV)/$(if $(filter Windows_NT,$(OS)),Scripts,bin)

.PHONY: demo test test-kernels test-bounds test-plain-numba soak lint docs test-lowest

demo: $(VENV)/installed
	$(BIN)/varignon solve examples/towns.csv -p 8 --within 50,100 \
		--against examples/study/today.csv -o towns.png -o report.html

test: $(VENV)/installed-dev
	$(BIN)/python -m pytest -q -n 2 --dist worksteal

test-kernels: $(VENV)/installed-dev
	$(MAKE) -j 2 test-bounds test-plain-numba

test-bounds:
	NUMBA_BOUNDSCHECK=1 $(BIN)/python -m pytest -q tests/kernels/test_operations.py

test-plain-numba:
	VARIGNON_PLAIN_NUMBA=1 $(BIN)/python -m pytest -q tests/kernels/test_operations.py

soak: $(VENV)/installed-dev
	$(BIN)/python tests/run_soak.py --minutes $(MINUTES) --workers $(WORKERS) --seed $(SEED)

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: $(VENV)/installed-dev
	$(BIN)/python docs/generate.py

test-lowest:
	$(MAKE) test VENV=.venv-lowest PIP_FLAGS="-c tests/lowest-versions.txt"

$(VENV)/pyvenv.cfg:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml $(VENV)/pyvenv.cfg
	$(BIN)/python -m pip install --quiet $(PIP_FLAGS) -e .
	touch $@

$(VENV)/installed-dev: pyproject.toml $(VENV)/pyvenv.cfg
	$(BIN)/python -m pip install --quiet $(PIP_FLAGS) -e ".[dev]"
	touch $@ $(VENV)/installed
