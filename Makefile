PYTHON ?= python3
ifeq ($(OS),Windows_NT)
PYTHON = python
BIN = .venv/Scripts
else
BIN = .venv/bin
endif
LOCK = $(BIN)/uv pip compile pyproject.toml --quiet --universal --python-version 3.11 \
	--no-annotate --custom-compile-command "make lock"
# Plugins are named, since Dash's own would cost each process of a run half a second.
PYTEST = $(BIN)/python -m pytest -q --disable-plugin-autoload -p xdist -p hypothesispytest

# With this set, each process of a test run would compile the tests and pytest's plugins again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-quick test-exhaustive test-browsers certify fuzz records proofs \
	bench bench-link bench-captures coded-link lint lock browser

run: .venv/run.done  # make run ARGS="--port 9000"
	$(BIN)/python app.py $(ARGS)

test: browser
	$(PYTEST) -n 3 --maxschedchunk 1 $(ARGS)

test-quick: .venv/dev.done  # all that needs no server and no browser
	$(PYTEST) -n 2 --dist worksteal -m "not (server or exhaustive or whole_range)" $(ARGS)

test-exhaustive: browser  # what `make test` only samples, or leaves for its length. CI runs both
	$(PYTEST) -n 3 --maxschedchunk 1 -m "exhaustive and not whole_range" $(ARGS)

test-browsers: .venv/dev.done  # Firefox and WebKit. It names any program that is missing
	$(BIN)/uv pip install --quiet --python .venv --target .venv/selenium selenium
	PYTHONPATH=.venv/selenium $(if $(shell command -v xvfb-run),xvfb-run -a) \
		$(BIN)/python -m tests.rig.other_browsers

certify: .venv/dev.done
	$(PYTEST) -n auto -m "" \
		tests/core/awgn/test_certified.py tests/core/capacity

fuzz: .venv/dev.done  # ARGS=-max_total_time=3600 goes on for longer. atheris needs Linux or macOS
	$(BIN)/uv pip install --quiet --python .venv atheris
	$(BIN)/python -m tests.fuzz.reader -max_total_time=300 -artifact_prefix=.venv/ $(ARGS)

records: .venv/dev.done  # ARGS="64 256" picks some cardinalities
	$(BIN)/python -m benchmarks.records $(ARGS)

proofs: .venv/dev.done  # ARGS=25 stops at that peak SNR, and POINTS=8 at so many too few
	$(BIN)/python -m benchmarks.proofs $(ARGS)
	$(BIN)/python -m benchmarks.fewest $(POINTS)

bench: browser
	$(BIN)/python -m benchmarks.solvers
	$(BIN)/python -m benchmarks.plane
	$(BIN)/python -m benchmarks.faded_design
	$(BIN)/python -m benchmarks.fading
	$(BIN)/python -m benchmarks.channels
	$(BIN)/python -m benchmarks.pages
	$(BIN)/python -m benchmarks.load

bench-link: .venv/dev.done  # its peer is GPL, and stays out of the project's environment
	$(BIN)/uv pip install --quiet --python .venv --target .venv/peers pyrsess
	PYTHONPATH=.venv/peers $(BIN)/python -m benchmarks.link

bench-captures: .venv/dev.done  # its peer is GPL too
	$(BIN)/uv pip install --quiet --python .venv --target .venv/peers OptiCommPy
	PYTHONPATH=.venv/peers NUMBA_NUM_THREADS=1 $(BIN)/python -m benchmarks.captures

coded-link: browser
	$(BIN)/python -m benchmarks.coded_link docs/coded-link.svg

lint: .venv/dev.done
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/biome ci --error-on-warnings --no-errors-on-unmatched

lock: .venv/dev.done  # keeps the pins that still fit; ARGS=--upgrade takes the newest
	$(LOCK) $(ARGS) --extra dev -o requirements-dev.txt
	$(LOCK) --upgrade --constraint requirements-dev.txt -o requirements.txt

browser: .venv/dev.done
	@PYTHON=$(BIN)/python sh tests/install-programs.sh

.venv/pyvenv.cfg:
	$(PYTHON) -m venv .venv

.venv/run.done: requirements.txt | .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet -r requirements.txt --editable .
	@touch $@

.venv/dev.done: requirements-dev.txt | .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet -r requirements-dev.txt --editable .
	@touch $@
