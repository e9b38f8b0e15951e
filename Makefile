# make demo   break a 24-switch network under real traffic, and watch it heal
# make test   run the tests; pass options to pytest with PYTEST='-k survives'
# make lint   check style, types and layers
# make bench  rerun every benchmark in turn; choose with BENCHMARKS=benchmarks/scale.py

PYTHON ?= python3
BIN := .venv/bin
LAB_PACKAGES := ethtool iproute2 iputils-ping mininet net-tools openvswitch-switch python3-venv
TEST_PACKAGES := $(LAB_PACKAGES) chromium etcd-server git
BENCHMARKS := $(sort $(wildcard benchmarks/*.py)) mininet_scripts/chaos.py

.PHONY: demo test lint bench test-install lab-packages test-packages
.NOTPARALLEL:

demo: lab-packages .venv/installed
	$(BIN)/ryu-psr demo

test: test-packages .venv/installed-dev .venv-ryu/installed
	$(BIN)/pytest --numprocesses 3 --dist loadfile --no-loadscope-reorder $(PYTEST)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# One that misses its target does not stop the rest.
bench: test-packages .venv/installed-dev
	@failed=; for script in $(BENCHMARKS); do \
		echo "== $$script"; $(BIN)/python $$script || failed="$$failed $$script"; \
	done; [ -z "$$failed" ] || { echo "failed:$$failed"; exit 1; }

test-install: test-packages .venv/installed-dev
	scripts/test-install $(BIN)/python

lab-packages:
	@scripts/install-packages $(LAB_PACKAGES)

test-packages:
	@scripts/install-packages $(TEST_PACKAGES)

.venv/pyvenv.cfg .venv-ryu/pyvenv.cfg:
	@$(PYTHON) -c 'import sys; sys.version_info < (3, 11) and sys.exit("ryu-psr needs Python 3.11 or later: make PYTHON=python3.11 ...")'
	$(PYTHON) -m venv $(@D)

.venv/installed: pyproject.toml | .venv/pyvenv.cfg
	$(BIN)/pip install --quiet --editable .
	@touch $@

.venv/installed-dev: pyproject.toml | .venv/pyvenv.cfg
	$(BIN)/pip install --quiet --editable '.[dev]'
	@touch $@ .venv/installed

# Ryu builds only with an old setuptools. It goes in first, so that our ryu-manager replaces its own.
.venv-ryu/installed: pyproject.toml | .venv-ryu/pyvenv.cfg
	.venv-ryu/bin/pip install --quiet 'setuptools==67.5.1' wheel pbr
	.venv-ryu/bin/pip install --quiet --no-build-isolation ryu==4.34
	.venv-ryu/bin/pip install --quiet --editable .
	@touch $@
