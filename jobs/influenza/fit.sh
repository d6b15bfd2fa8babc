#!/bin/sh
# Fits the rates of contact and recovery in the 1978 boarding-school outbreak. The SIR model has no
# transition density, so the method is PMMH, and a pilot first shows how many particles it needs.
# Writes influenza-fit.h5 in the current folder. Words after the script's name start each run, as
# in: fit.sh mpirun -n 4
set -eu
data=$(dirname "$0")/influenza.csv

"$@" shoal pilot --model sir --data "$data" --set beta=2,gamma=0.5 --particles 100 --seed 1

"$@" shoal fit --model sir --data "$data" --set beta=2,gamma=0.5 --method pmmh \
  --prior 'beta=log-normal(0.5,0.5)' --prior 'gamma=log-normal(-1,0.5)' \
  --particles 32 --chains 4 --burn-in 300 --iterations 4000 --seed 1 --out influenza-fit.h5
