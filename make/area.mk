.PHONY: bench-area
bench: bench-area
bench-area: build ## Measure area, delay and synthesis time against the baselines
	scripts/bench-area.sh "$(BUILD)/bdr" "$(BUILD)/bench-area"
