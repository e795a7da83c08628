#!/bin/bash
# Prints the tables of docs/accelerators.md as Markdown. Usage: bench-sharing.sh BDR
set -euo pipefail
shopt -s inherit_errexit
bdr=$1

# figure COLUMN ARGUMENTS...
figure() {
  echo "bdr synth ${*:2}" >&2
  "$bdr" synth "${@:2}" --no-baseline --csv |
    awk -F, -v name="$1" 'NR == 1 { for (i = 1; i <= NF; i++) if ($i == name) at = i; next }
                          { printf "%d\n", $at }'
}

ratio() { awk -v a="$1" -v b="$2" 'BEGIN { printf "%.3f", a / b }'; }

# shared LIST R
shared() {
  local mode rate own apart=0 together
  for mode in ${1//+/ }; do
    rate=1
    if [[ $mode == *@* ]]; then rate=${mode#*@}; fi
    own=$(figure area "${mode%@*}" -r $(($2 * rate)))
    apart=$((apart + own))
  done
  together=$(figure area "$1" -r "$2")
  echo "| \`$1 -r $2\` | $apart | $together | $(ratio "$together" "$apart") |"
}

echo "| unit | separate units | one unit | ratio |"
echo "|---|---:|---:|---:|"
shared mx9+mx6@2+mx4@4 64
shared mxfp8_e4m3+mxint8+mxfp6_e2m3+mxfp4@2 32

printf '\n| added to fp8 | its own unit | added area | over fp8 alone |\n|---|---:|---:|---:|\n'
fp8=$(figure area fp8)
for mode in mx9 mx6 mx4; do
  own=$(figure area "$mode")
  both=$(figure area "fp8+$mode")
  echo "| \`$mode\` | $own | $((both - fp8)) | $(ratio "$both" "$fp8") |"
done

printf '\n| format | lone unit | 4x4 tile, per cell | ratio |\n|---|---:|---:|---:|\n'
for format in mx9 mx6 mx4 fp8; do
  lone=$(figure area "$format")
  tile=$(figure area "$format" --tile 4x4)
  echo "| \`$format\` | $lone | $((tile / 16)) | $(ratio "$tile" $((16 * lone))) |"
done

# per_cell ROWS ARGUMENTS...: the LUTs and DSPs of a cell, in a tile of four columns.
per_cell() {
  local luts dsps cells=$(($1 * 4))
  luts=$(figure luts "${@:2}" --tile "$1x4")
  dsps=$(figure dsps "${@:2}" --tile "$1x4")
  echo "$((luts / cells)) + $((dsps / cells))"
}

printf '\n| Xilinx, r = 32 | lone unit, LUTs + DSPs | cell of 1x4 | cell of 4x4 |\n|---|---:|---:|---:|\n'
unit=(mx9 -r 32 --target xilinx)
counts=("$(figure luts "${unit[@]}")" "$(figure dsps "${unit[@]}")"
  "$(per_cell 1 "${unit[@]}")" "$(per_cell 4 "${unit[@]}")")
echo "| \`mx9\` | ${counts[0]} + ${counts[1]} | ${counts[2]} | ${counts[3]} |"
