#!/bin/sh
# Usage: walkthrough.sh BUILD_FOLDER PYTHON STORIES
# Runs the sh and python blocks of docs/walkthrough.md in order, in BUILD_FOLDER/walkthrough.
set -eu
build=$(realpath "$1")
stories=$(realpath -e "$3")
tree=$(realpath "$(dirname "$0")/../..")
export PYTHON="$2" PATH="$build:$PATH" PYTHONPATH="$build/python:$tree/python/experiments"

rm -rf "$build/walkthrough"
mkdir "$build/walkthrough"
cd "$build/walkthrough"
ln -s "$stories" stories
awk '/^```/ {
       if (block == "python") print "END_OF_PYTHON"
       block = substr($0, 4)
       if (block == "python") print "\"$PYTHON\" -B <<\\END_OF_PYTHON"
       next
     }
     block == "sh" || block == "python"' "$tree/docs/walkthrough.md" >steps.sh
sh -ex steps.sh
