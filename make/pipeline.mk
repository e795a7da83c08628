.PHONY: bench-pipeline
bench: bench-pipeline
bench-pipeline: build ## Measure MX6's clock period and area at several latencies
	for acc in port internal; do for goal in area speed; do for latency in 2 4 8; do \
	  echo "--acc $$acc --optimize $$goal --latency $$latency"; \
	  "$(BUILD)/bdr" synth mx6 --acc $$acc --optimize $$goal --latency $$latency \
	    --timing --no-baseline --csv || exit; \
	done; done; done
