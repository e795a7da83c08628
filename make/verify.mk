# The long checks of docs/verification.md.
.PHONY: soak mutate verify-all verify-gpu

SEED ?= 1
CASES ?= 300
FAULTS ?= 100
PROOF_SECONDS ?= 20

soak: build ## Verify and prove CASES=300 random configurations and shrink any failure; SEED=1 picks them
	"$(BUILD)/bdr" soak --cases $(CASES) --seed $(SEED) --timeout $(PROOF_SECONDS) -j $(JOBS)

mutate: build ## Plant FAULTS=100 faults in each of fourteen units and count those that verify catches
	"$(BUILD)/bdr" mutate --faults $(FAULTS) --seed $(SEED) -j $(JOBS)

verify-all: build ## Verify every named format and print the status table
	"$(BUILD)/bdr" verify-all -j $(JOBS)

verify-gpu: dev ## Run every dot product that was measured on a GPU through both styles
	cmake --build "$(BUILD)" -j $(JOBS) --target tb_tests
	"$(BUILD)/tests/tb_tests" --gtest_also_run_disabled_tests --gtest_filter='*MeasuredGpu*'
