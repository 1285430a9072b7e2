#!/usr/bin/env bash
# Brings up a one-node Slurm on loopback, runs a sweep through it, and takes it down again.
# Needs root, and Debian's packages slurm-wlm and munge. Arguments replace the sweep's overrides.
set -euo pipefail
cd "$(dirname "$0")/.."

state=$(mktemp -d)
daemons=()
finish() {
  kill "${daemons[@]}" 2>/dev/null || true
  wait
  rm -rf "$state"
}
trap finish EXIT

export SLURM_CONF=$state/slurm.conf
cat > "$SLURM_CONF" <<CONF
ClusterName=trial
SlurmctldHost=localhost(127.0.0.1)
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser=root
AuthInfo=socket=$state/munge.socket
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/spool
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000
PartitionName=main Nodes=localhost Default=YES State=UP
CONF

mungekey --create --keyfile "$state/munge.key"
munged --foreground --force --key-file "$state/munge.key" --socket "$state/munge.socket" \
  --pid-file "$state/munged.pid" --seed-file "$state/munged.seed" &> "$state/munged.log" &
daemons+=($!)
sleep 1
slurmctld -D &> "$state/slurmctld.log" &
daemons+=($!)
slurmd -D -N localhost &> "$state/slurmd.log" &
daemons+=($!)

for _ in $(seq 30); do
  [ "$(sinfo --noheader --format=%t 2>/dev/null)" = idle ] && ready=yes && break
  sleep 1
done
if [ -z "${ready:-}" ]; then
  tail "$state"/*.log >&2
  echo "Slurm did not come up" >&2
  exit 1
fi

[ $# -gt 0 ] || set -- sigma=20 k=3,5 l=4 'seed=range(4)' solver=direct,boundary,lazy time_limit=1
"${PYTHON:-.venv/bin/python}" -m experiments run launcher=slurm launcher.batch_seconds=10 \
  memory_limit=1024 results_dir="$state/results" "$@"
