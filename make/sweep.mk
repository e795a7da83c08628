.PHONY: test-slurm bench-one-clock bench-periods

# The figures of docs/sweeps.md. Each resumes in its folder.
CLOCKED_SWEEP = "$(BUILD)/bdr" sweep mx9 mx6 mx4 fp8 --acc port

bench-one-clock: build ## Rank MX9, MX6, MX4 and fp8 at 3.5 ns, by area and by energy (slow)
	$(CLOCKED_SWEEP) --period 3.5 --effort normal -o "$(BUILD)/one-clock"
	"$(BUILD)/bdr" sweep --cost energy -o "$(BUILD)/one-clock"

bench-periods: build ## Plot their area and energy against the period, in both styles (slow)
	$(CLOCKED_SWEEP) -r 16 --period 3.5,5,8 -o "$(BUILD)/periods"

test-slurm: build ## Start a one-node Slurm on loopback and compare its sweep with a local one
	$(NEED) test-slurm
	tests/sweep/real_slurm.sh "$(BUILD)/bdr"
