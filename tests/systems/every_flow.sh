#!/bin/sh
# Usage: every_flow.sh BDR FOLDER
# Runs each command that uses Yosys, with the tools on PATH, and checks what comes out.
set -u

bdr=$1
folder=$2
passed=0
failed=0
mkdir -p "$folder"

check() {
  if "$@" >"$folder/log" 2>&1; then
    passed=$((passed + 1))
    echo "ok: $*"
  else
    failed=$((failed + 1))
    echo "FAILED: $*"
    tail -n 20 "$folder/log"
  fi
}

bdr() { "$bdr" "$@"; }
synth() { bdr synth "$@" --no-baseline --check --beats 2000; }

area_script_agrees() {
  area=$(sed -n 's/^ *"area": \([0-9]*\).*/\1/p' "$folder/synth.json" | head -n 1)
  (cd "$folder"/bdr_dot_* && yosys -s area.ys) | grep "Chip area.*: $area\."
}

infers_a_clock_gate_for_each_cut() {
  bdr gen $small -r 8 --latency 4 --acc port --load-on-valid --style "$1" --name dut -o "$folder/gated" &&
    (cd "$folder/gated" && yosys -q -p "read_verilog $(tr '\n' ' ' <files.f); synth -flatten -noabc -top dut;
    clockgate -pos ICG EN:CLK:GCLK; select -assert-count 4 t:ICG; select -assert-none t:\$_DFFE_*")
}

small=bdr:m=2,k1=4,d1=3
check synth $small -r 8 --timing --power -o "$folder"
check area_script_agrees
check synth $small -r 8 --style reference --effort quick --backpressure --latency 3
check synth $small -r 8 --flow flat
check synth $small -r 8 --flow flat --liberty generic --style reference
check synth int2 -r 2 --effort quick --sim verilator
check synth int4 -r 2 --flow retimed --style reference --acc port --latency 4 --timing
check synth int3+int2@2 -r 2 --effort quick --tile 2x2 --load-on-valid
if yosys -p 'help clockgate' >"$folder/log" 2>&1 && grep -q min_net_size "$folder/log"; then
  check infers_a_clock_gate_for_each_cut tuned
  check infers_a_clock_gate_for_each_cut reference
fi
check synth int4 -r 4 --effort quick --acc port --period 9
for style in tuned reference; do
  check synth int8 -r 2 --style $style --target xilinx
  check synth int8 -r 2 --style $style --target ice40 --timing
done
check bdr prove $small -r 8
check bdr mutate int4 -r 2 --faults 4

echo "$passed passed, $failed failed"
[ $failed = 0 ]
