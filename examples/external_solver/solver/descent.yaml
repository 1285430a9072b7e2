# A program that knows nothing of coclust: random restarts of a simple descent.
command:
  - ./descent.py # relative to this file
  - "{matrix}"
  - "{k}"
  - "{l}"
  - --seed={seed}
  - --restarts={restarts}
  - [--seconds, "{time_limit}"] # left out if there is no limit
restarts: 20
