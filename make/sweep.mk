.PHONY: test-slurm

test-slurm: build ## Start a one-node Slurm on loopback and compare its sweep with a local one
	$(NEED) test-slurm
	tests/sweep/real_slurm.sh "$(BUILD)/bdr"
