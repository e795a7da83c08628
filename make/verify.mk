# The long checks of docs/verification.md.
.PHONY: soak mutate verify-all

SEED ?= 1
CASES ?= 300
FAULTS ?= 100

soak: build ## Verify CASES=300 random configurations and shrink any failure; SEED=1 picks them
	"$(BUILD)/bdr" soak --cases $(CASES) --seed $(SEED) -j $(JOBS)

mutate: build ## Plant FAULTS=100 faults in each of six units and count those that verify catches
	"$(BUILD)/bdr" mutate --faults $(FAULTS) --seed $(SEED) -j $(JOBS)

verify-all: build ## Verify every named format and print the status table
	"$(BUILD)/bdr" verify-all -j $(JOBS)
