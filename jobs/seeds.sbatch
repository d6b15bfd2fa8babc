#!/bin/bash
# Runs one shoal command for each seed of a job array. Each task requeues itself as srun.sbatch does.
#
#   sbatch --array=1-100 seeds.sbatch FOLDER filter --model ... --data ...
#
# The task with index S uses seed S, and writes FOLDER/seed-S.h5 and FOLDER/seed-S.checkpoint.h5.
#
#SBATCH --job-name=shoal
#SBATCH --array=1-10
#SBATCH --ntasks=2
#SBATCH --time=4:00:00
#SBATCH --signal=USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append

mkdir -p -- "${1:?give a folder for the results}" || exit 2
stem=$1/seed-$SLURM_ARRAY_TASK_ID

# Not SLURM_JOB_ID, which for one of the tasks names the whole array.
task=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID
left=$(squeue --noheader --jobs="$task" --format=%L)
[[ $left == *:* ]] || left=365d

srun --mpi="${SLURM_MPI_TYPE:-pmix}" --quiet "${SHOAL:-shoal}" "${2:?give a shoal command}" \
  --checkpoint-every 30m --wall-limit "$left" "${@:3}" \
  --seed "$SLURM_ARRAY_TASK_ID" --checkpoint "$stem.checkpoint.h5" --out "$stem.h5"
status=$?

if ((status == 75 || status == 138)); then
  scontrol requeue "$task"
fi
exit "$status"
