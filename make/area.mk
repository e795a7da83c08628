.PHONY: bench-area bench-fpga bench-sharing
bench: bench-area bench-fpga bench-sharing
bench-area: build ## Measure area, delay and synthesis time against the baselines
	scripts/bench-area.sh "$(BUILD)/bdr" "$(BUILD)/bench-area"

bench-sharing: build ## Measure units of several formats, and tiles, against lone units
	scripts/bench-sharing.sh "$(BUILD)/bdr"

bench-fpga: build ## Count LUTs and DSPs of both styles on both FPGA families
	for target in xilinx ice40; do for way in "--style reference" "--dsp wide" "--dsp all"; do \
	  echo "--target $$target $$way"; \
	  "$(BUILD)/bdr" synth mx9 mx6 mx4 -r 32 --target $$target $$way --no-baseline --csv || exit; \
	done; done
