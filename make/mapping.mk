# The long check of the mapper, and its cost on large units.
.PHONY: test-mapping bench-scale
bench: bench-scale

SUBSETS ?= 72

test-mapping: dev ## Map units at every effort on SUBSETS=72 random subsets of the libraries' cells
	cmake --build "$(BUILD)" -j $(JOBS) --target synth_tests
	BDR_MAPPING_SEEDS=$(SUBSETS) "$(BUILD)/tests/synth_tests" --gtest_filter='LibrarySubsets.*'

bench-scale: build ## Measure the time and memory of mapping an 8x8 tile and fp8 at r=1024, cold
	$(NEED) bench-scale
	for unit in "mx6 --tile 8x8" "fp8 -r 1024"; do \
	  rm -rf "$(BUILD)/bench-scale"; \
	  BDR_CACHE_DIR="$(BUILD)/bench-scale" env time -f "$$unit: %e s, %U + %S CPU s, %M kB" \
	    "$(BUILD)/bdr" synth $$unit -j 2 || exit; \
	done
