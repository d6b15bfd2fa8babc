#!/bin/bash
# The same as srun.sbatch, for a site whose MPI is started by mpirun:
#
#   sbatch --nodes=8 mpirun.sbatch smooth --model ... --checkpoint run.checkpoint.h5 --out run.h5
#
# SLURM cannot signal mpirun's ranks, so it signals this script (B:), which passes the signal on.
#
#SBATCH --job-name=shoal
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=2
#SBATCH --time=4:00:00
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append

launcher=
signalled=
trap '[[ -z $launcher ]] || { signalled=1 && kill -USR1 "$launcher"; }' USR1

# The signal is lost if it comes before the ranks exist, so shoal also watches the clock.
left=$(squeue --noheader --jobs="$SLURM_JOB_ID" --format=%L)
[[ $left == *:* ]] || left=365d

# Not every release of SLURM sets the first.
ranks=${SLURM_NTASKS:-$((SLURM_JOB_NUM_NODES * ${SLURM_NTASKS_PER_NODE:-1}))}

# In the background, because the shell runs no trap while a command is in the foreground. Without
# -n, some releases of Open MPI 5 take shoal's options for their own.
mpirun -n "$ranks" "${SHOAL:-shoal}" "${1:?give a shoal command}" \
  --checkpoint-every 30m --wall-limit "$left" "${@:2}" &
launcher=$!

# Each signal cuts a wait short. The last one returns at once, with mpirun's own status.
while kill -0 "$launcher" 2>/dev/null; do
  wait "$launcher"
done
wait "$launcher"
status=$?
launcher=

# The signal kills a process that is still being loaded, and each MPI has its own status for that.
if ((status == 75 || (signalled && status > 2))); then
  scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
