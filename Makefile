PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test tools lint fmus reference benchmark

run: .venv/.run
	mkdir -p results
	$(BIN)/towline run scenarios/trawl-1991.toml -o results/trawl-1991.nc
	$(BIN)/towline report results/trawl-1991.nc

test: tools
	$(BIN)/python -m pytest --numprocesses auto --dist loadfile

tools: .venv/.dev
	$(BIN)/python tests/system_tools.py

lint: .venv/.dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

fmus: .venv/.run
	$(BIN)/python fmus/build.py

reference: .venv/.run
	$(BIN)/python -m towline._cli.reference_pages docs/reference

benchmark: tools
	status=0; for script in benchmarks/*_speed.py benchmarks/python_controller.py benchmarks/algorithms.py; do \
		echo "== $$script"; $(BIN)/python $$script || status=1; \
	done; exit $$status

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	@# The tests want only its FMUs, and its own requirements would pull FMPy back to an older version.
	$(BIN)/python -m pip install --quiet --no-deps gemseo-fmu==3.1.1
	touch $@ .venv/.run
