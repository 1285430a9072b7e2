# Your own matrix: data=file data.path=FILE. From header to transpose, see coclust.read_matrix.
_target_: experiments.instances.from_file
path: ???
sigma: ${sigma}
discretize: width
header: null
name_columns: null
separator: null
decimal: null
skip: null
last_line: null
encoding: null
sheet: null
missing: []
keep_totals: false
row_names: null
columns: []
time: []
time_format: null
drop: []
drop_rows: []
long: null
absent: null
combine: null
transpose: false
shares: null # or rows, columns; this key and the next four are those of coclust.prepare
log: false
log_offset: 0
standardize: null # or rows, columns
clip: 0
