# OR-Tools CP-SAT on a compact model. Needs the extra `peers`.
_target_: experiments.baselines.cp_sat.solve
workers: 1
