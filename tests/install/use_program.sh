#!/bin/sh
# Usage: use_program.sh BDR
# Generates, verifies and synthesizes a small unit, from an empty folder and with an empty cache.
set -eu
bdr=$1
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/any földer"
cd "$work/any földer"
export BDR_CACHE_DIR="$work/a cäche"

echo "== $bdr"
"$bdr" gen bdr:m=2,k1=4 -r 8 --style reference -o "öut put"
"$bdr" verify bdr:m=2,k1=4 -r 8 --beats 1000
"$bdr" verify bdr:m=2,k1=4 -r 8 --beats 1000 --sim systemc
"$bdr" prove bdr:m=2,k1=4,d1=3 -r 8
"$bdr" synth bdr:m=2,k1=4 -r 8
