# The folder with sky130 and ASAP7.
LIBERTY_DIR ?= ../shared/liberty

CLOCK_RUN = "$(BUILD)/bdr" synth --check --no-baseline --csv
SKY130_FILES = --liberty "$(LIBERTY_DIR)/sky130hd_tt.lib.gz"
ASAP7_FILES = $(addprefix --liberty ,$(wildcard $(LIBERTY_DIR)/asap7/*))

.PHONY: bench-clock bench-clock-search
bench: bench-clock
bench-clock: build ## Measure areas at a clock, on three libraries
	$(CLOCK_RUN) mx6 --interleave 3 --period 3.5 --stage-delay 48
	$(CLOCK_RUN) mx6 --period 5.5 --stage-delay 88
	$(CLOCK_RUN) mx9 --acc port --period 2.5 --stage-delay 34
	$(CLOCK_RUN) fp8 --acc port --period 2.5 --stage-delay 33
	$(CLOCK_RUN) mx4 --acc port --period 2 --stage-delay 26
	$(CLOCK_RUN) mx4 -r 32 --acc port --period 10
ifneq ($(wildcard $(LIBERTY_DIR)),)
	$(CLOCK_RUN) mx4 -r 32 --acc port --period 8 $(SKY130_FILES)
	$(CLOCK_RUN) mx4 -r 32 --acc port --period 3.5 $(SKY130_FILES)
	$(CLOCK_RUN) mx4 -r 32 --acc port --period 0.6 $(ASAP7_FILES)
endif

# A missed period is reported, and the other runs go on.
bench-clock-search: build ## Search each format's least area at a clock (slow)
	-$(CLOCK_RUN) mx9 mx6 mx4 fp8 --acc port --period 3.5
	-$(CLOCK_RUN) mx9 mx6 mx4 fp8 --acc port --period 2.5
	-$(CLOCK_RUN) mx6 --period 5.5
