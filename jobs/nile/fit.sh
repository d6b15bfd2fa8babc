#!/bin/sh
# Fits the two variances of the Nile's local-level model by particle Gibbs: q, of the level's yearly
# steps, and r, of the flow about the level. Writes nile-fit.h5 in the current folder. Words after
# the script's name start the run, as in: fit.sh mpirun -n 4
set -eu

"$@" shoal fit --model linear-gaussian --data "$(dirname "$0")/nile.csv" \
  --set a=1,m0=1000,p0=100000 --method gibbs \
  --prior 'q=inverse-gamma(2,2000)' --prior 'r=inverse-gamma(2,15000)' \
  --particles 16 --chains 4 --burn-in 500 --iterations 2000 --thin 10 --seed 1 --out nile-fit.h5
