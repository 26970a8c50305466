# The demo's settings. The town, its timetable and its running times are synthetic: generate.py writes them.
network: network
database: layover.db
timezone: UTC
clock: external # the demo moves it
service_date: 2026-03-03
zeromq:
  updates: ipc://updates
  schedule: ipc://schedule
  control: ipc://control
console:
  tokens_file: console.tokens # the demo writes a fresh one
