#!/bin/sh
# Generate tables as a SLURM job array, one shard for each task, in a folder that all nodes share.
# Submit it with binomci on the PATH, and once more without --array to write the manifest:
#
#   options="--shards 16 --out tables-10k --max-n 10000"
#   job=$(sbatch --parsable --array=0-15 scripts/slurm-array.sbatch $options)
#   sbatch --dependency=afterany:$job scripts/slurm-array.sbatch $options
#
# The last job also solves whatever a failed task has left. With --shards, any tasks can be
# submitted again, as with --array=7. Without it, the array's range is the number of shards.
#SBATCH --job-name=binomci
#SBATCH --time=04:00:00
#SBATCH --mem-per-cpu=600M
#SBATCH --requeue
set -eu
count= previous=
for word; do
    shift
    case $previous:$word in
        --shards:*) count=$word ;;
        *:--shards=*) count=${word#*=} ;;
        *:--shards) ;;
        *) set -- "$@" "$word" ;;
    esac
    previous=$word
done
if [ -n "${SLURM_ARRAY_TASK_ID:-}" ]; then
    if [ -z "$count" ]; then
        count=$((SLURM_ARRAY_TASK_MAX - SLURM_ARRAY_TASK_MIN + 1))
        if [ "${SLURM_ARRAY_TASK_COUNT:-$count}" != "$count" ] ||
            { [ "$count" = 1 ] && [ "$SLURM_ARRAY_TASK_ID" != 0 ]; }; then
            echo "This array is part of a larger one; give the number of shards with --shards K." >&2
            exit 2
        fi
    fi
    case $count in
        0* | *[!0-9]*) echo "--shards $count is not a number of shards, such as 16." >&2; exit 2 ;;
    esac
    # The remainder lets --array=1-16 work too.
    set -- "$@" --shard "$((SLURM_ARRAY_TASK_ID % count))/$count"
fi
exec binomci generate --jobs "${SLURM_CPUS_PER_TASK:-1}" "$@"
