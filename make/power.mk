# The figures of docs/power.md.
.PHONY: bench-power bench-gating bench-glitches
bench: bench-power bench-gating bench-glitches

MEASURE_POWER = "$(BUILD)/bdr" synth --timing --power --markdown

bench-power: build ## Measure the energy of MX9, MX6, MX4 and fp8, and of MX6 by latency
	$(MEASURE_POWER) mx9 mx6 mx4 fp8
	for latency in 2 4 8 16; do \
	  $(MEASURE_POWER) mx6 --acc port --optimize speed --latency $$latency --no-baseline || exit; \
	done

bench-gating: build ## Measure what --load-on-valid saves as more cycles are idle
	for idle in 0 0.5 0.9; do for option in "" --load-on-valid; do \
	  $(MEASURE_POWER) mx6 --acc port --optimize speed --latency 8 --no-baseline \
	    --idle $$idle $$option || exit; \
	done; done

bench-glitches: dev ## Compare MX6's glitches with those of osu018's Verilog models in Icarus
	cmake --build "$(BUILD)" -j $(JOBS) --target synth_tests
	"$(BUILD)/tests/synth_tests" --gtest_also_run_disabled_tests --gtest_filter='Osu018Models.*Mx6'
