.PHONY: bench-pipeline
bench: bench-pipeline
bench-pipeline: build ## Measure MX6's clock period and area at several latencies
	for acc in port internal; do for latency in 4 8; do \
	  echo "--acc $$acc --latency $$latency"; \
	  "$(BUILD)/bdr" synth mx6 --acc $$acc --latency $$latency \
	    --timing --no-baseline --csv || exit; \
	done; done
