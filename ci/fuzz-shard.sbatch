#!/usr/bin/env bash
# One task of the job array that ci/fuzz-on-slurm submits. A task that is requeued resumes its shard.
#SBATCH --job-name=tandem-fuzz
#SBATCH --cpus-per-task=1
#SBATCH --mem=3G
#SBATCH --requeue
#SBATCH --open-mode=append
set -uo pipefail
root=$1 shards=$2 out=$3
shift 3

# Left to itself, Java would take a quarter of the node's memory, or of the job's.
export TANDEM_JAVA_OPTIONS=${TANDEM_JAVA_OPTIONS:--Xmx2g}
shard=$SLURM_ARRAY_TASK_ID
report=$("$root/tandem" fuzz --shard "$shard/$shards" --out "$out/shard-$shard" --jobs "${SLURM_CPUS_PER_TASK:-1}" "$@")
status=$?
echo "$report"

# A finding is the merge's to report, and no failure of the job. But a JVM that fails exits with 1 too.
if ((status == 0)); then
  echo pass >"$out/logs/shard-$shard.verdict"
elif ((status == 1)) && grep -qE '^(FAIL|  "verdict" : "fail")' <<<"$report"; then
  echo fail >"$out/logs/shard-$shard.verdict"
else
  exit $((status == 1 ? 3 : status))
fi
