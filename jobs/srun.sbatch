#!/bin/bash
# Runs one shoal command under srun, over as many allocations as it takes:
#
#   sbatch --nodes=8 srun.sbatch smooth --model ... --checkpoint run.checkpoint.h5 --out run.h5
#
# Near the time limit shoal writes its checkpoint and exits 75, and the job requeues itself. The
# same command then goes on from the checkpoint. Set SHOAL if the command is not on PATH, and
# SLURM_MPI_TYPE=pmi2 for an MPICH that was not built with PMIx.
#
#SBATCH --job-name=shoal
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=2
#SBATCH --time=4:00:00
#SBATCH --signal=USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append

# The signal is lost if it comes before the ranks exist, so shoal also watches the clock.
left=$(squeue --noheader --jobs="$SLURM_JOB_ID" --format=%L)
[[ $left == *:* ]] || left=365d

srun --mpi="${SLURM_MPI_TYPE:-pmix}" --quiet "${SHOAL:-shoal}" "${1:?give a shoal command}" \
  --checkpoint-every 30m --wall-limit "$left" "${@:2}"
status=$?

# 138 is a rank that the signal reached while it was still being loaded.
if ((status == 75 || status == 138)); then
  scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
