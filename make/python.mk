# The interpreter to build for. Debian's NumPy and PyTorch belong to this one.
PYTHON ?= /usr/bin/python3
# The folder with stories260K and its evaluation text.
STORIES ?= ../shared/stories260k
# More options for an experiment, such as --steps 100.
EXPERIMENT_FLAGS ?=

PYTHON_FLAGS = -DBDR_PYTHON=ON -DPython_EXECUTABLE="$$(command -v "$(PYTHON)")"
RUN_PYTHON = PYTHONPATH="$(BUILD)/python" "$(PYTHON)" -B

.PHONY: python python-packages experiment-packages test-pip \
  direct-cast fine-tune from-scratch plot-quality walkthrough

python-packages:
	$(NEED) build python

python: python-packages ## Build the Python package in build/python
	$(CONFIGURE) -B "$(BUILD)" $(PYTHON_FLAGS) $(if $(wildcard $(BUILD)/build.ninja),,-DBDR_TESTS=OFF)
	cmake --build "$(BUILD)" -j $(JOBS) --target bdr_python

dev lint: python-packages
dev lint: override CMAKE_FLAGS += $(PYTHON_FLAGS)
lint: export PYTHON := $(PYTHON)

test-pip: python-packages ## Check pip's installs of the checkout, a git URL and a wheel
	$(NEED) test test-install
	tests/python/pip_installs.sh "$(PYTHON)" $(JOBS)

walkthrough: build python ## Run the commands of docs/walkthrough.md
	$(NEED) test
	tests/systems/walkthrough.sh "$(BUILD)" "$(PYTHON)" "$(STORIES)"

experiment-packages: python
	$(NEED) test experiments

direct-cast: experiment-packages ## Cast a language model to each format
	$(RUN_PYTHON) python/experiments/direct_cast.py "$(STORIES)" $(EXPERIMENT_FLAGS)

fine-tune: experiment-packages ## Fine-tune it with an MX6 and an MX4 forward pass
	$(RUN_PYTHON) python/experiments/fine_tune.py "$(STORIES)" $(EXPERIMENT_FLAGS)

from-scratch: experiment-packages ## Train on Fashion-MNIST in MX9 and in FP32
	$(RUN_PYTHON) python/experiments/from_scratch.py $(EXPERIMENT_FLAGS)

plot-quality: experiment-packages ## Plot the saved losses against synthesized area
	$(RUN_PYTHON) python/experiments/plot_quality.py docs/quality.svg $(EXPERIMENT_FLAGS)
