# The full-size proofs of docs/proofs.md.
.PHONY: prove-all prove-default prove-clock prove-accelerators

PROVE = "$(BUILD)/bdr" prove --timeout 1800

prove-all: prove-default prove-clock prove-accelerators ## Run the full-size proofs (slow)

prove-default: build ## Prove MX9, MX6, MX4 and fp8 with default options
	$(PROVE) mx9 mx6 mx4 fp8

prove-clock: build ## Prove them as --period 3.5 makes them
	$(PROVE) mx9 mx6 mx4 fp8 --acc port --period 3.5

prove-accelerators: build ## Prove an interleaved unit, a tile and units of several formats
	$(PROVE) mx6 --optimize speed --interleave 4 --latency 10 --load-on-valid --backpressure
	$(PROVE) mx6 --tile 8x8
	$(PROVE) mx9+mx6@2+mx4@4
	$(PROVE) mxfp8_e4m3+mxint8+mxfp6_e2m3+mxfp4@2 -r 32
