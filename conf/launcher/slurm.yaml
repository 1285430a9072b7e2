# A job array through submitit. Needs the extra `slurm`, and a results_dir that all nodes share.
name: slurm
cluster: slurm # or local: submitit's stand-in, which runs `jobs` batches at a time on this machine
partition: null
account: null
parallel: 64 # batches running at once
array_size: 1000 # batches per array; at most the cluster's MaxArraySize
batch_seconds: 600 # runs share a batch until their time limits add up to this
orphan_seconds: 120 # batches stop when the sweep has been gone this long; null lets them finish
squeue_seconds: 300 # the sweep stops when squeue has failed, and no run has ended, for this long
sbatch: {} # further options, as in +launcher.sbatch.constraint=epyc
