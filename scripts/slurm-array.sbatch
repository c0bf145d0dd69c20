#!/bin/sh
# Generate tables as a SLURM job array, one shard for each task, in a folder that all nodes share.
# Submit it with binomci on the PATH, and once more without --array to write the manifest:
#
#   options="--out tables-10k --max-n 10000"
#   job=$(sbatch --parsable --array=0-15 scripts/slurm-array.sbatch $options)
#   sbatch --dependency=afterany:$job scripts/slurm-array.sbatch $options
#
# The last job also solves whatever a failed task has left.
#SBATCH --job-name=binomci
#SBATCH --time=04:00:00
#SBATCH --mem-per-cpu=600M
#SBATCH --requeue
set -eu
if [ -n "${SLURM_ARRAY_TASK_ID:-}" ]; then
    # Counted from the array's range, so that --array=1-16 works too.
    index=$((SLURM_ARRAY_TASK_ID - SLURM_ARRAY_TASK_MIN))
    count=$((SLURM_ARRAY_TASK_MAX - SLURM_ARRAY_TASK_MIN + 1))
    set -- "$@" --shard "$index/$count"
fi
exec binomci generate --jobs "${SLURM_CPUS_PER_TASK:-1}" "$@"
