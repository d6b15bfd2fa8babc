#!/bin/sh
# Follows the 1978 boarding-school outbreak with the built-in SIR model, whose defaults suit it.
# Writes influenza-filter.h5 and influenza-smooth.h5 in the current folder. Words after the
# script's name start each run, as in: filter.sh mpirun -n 4
set -eu
data=$(dirname "$0")/influenza.csv

"$@" shoal filter --model sir --data "$data" --particles 10000 --replicates 4 --seed 1 \
  --out influenza-filter.h5

# The model has no transition density, so paths are traced.
"$@" shoal smooth --model sir --data "$data" --particles 200 --iterations 200 --burn-in 20 \
  --path trace --seed 1 --out influenza-smooth.h5
