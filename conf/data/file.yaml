# Your own matrix: data=file data.path=FILE. The other keys are those of coclust.read_matrix.
_target_: experiments.instances.from_file
path: ???
sigma: ${sigma}
discretize: width
header: null
name_columns: null
separator: null
decimal: null
skip: null
encoding: null
sheet: null
missing: []
keep_totals: false
