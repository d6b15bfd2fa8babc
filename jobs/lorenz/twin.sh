#!/bin/sh
# A twin experiment: simulates a Lorenz-96 ring of 8 components, observes every second one, and
# recovers them all. Writes lorenz.csv, which also holds the true states, and lorenz.h5 in the
# current folder. Words after the script's name start the filter, as in: twin.sh mpirun -n 4
set -eu

shoal simulate --model lorenz-96 --set d=8 --width 4 --steps 100 --seed 1 --out lorenz.csv

# The particles needed grow exponentially with the number of columns observed.
"$@" shoal filter --model lorenz-96 --set d=8 --data lorenz.csv --particles 20000 --seed 2 \
  --out lorenz.h5
