# Settings for layoverd, the console, the realtime feed and the layover command.
#
# A line with no space after its # is an example: take the # away to use it. `man layover.yaml` lists every key with its
# default. Paths are relative to this file. Check a change with `layoverd --check --config FILE`, and apply it with
# `systemctl reload layoverd`.

# The timetable: GTFS, zipped or unpacked, or a CSV network.
network: gtfs.zip
database: /var/lib/layover/layover.db
# GTFS names its own time zone. A CSV network takes this one, or else the machine's.
#timezone: Europe/Berlin

# Members of the group layover may open these sockets. For other machines, use tcp://ADDRESS:PORT and `security`.
zeromq:
  updates: ipc:///run/layover/updates
  schedule: ipc:///run/layover/schedule
  control: ipc:///run/layover/control

# GTFS has no depots. With none here, Layover assumes one in the middle of the network.
#depots:
#  - id: north
#    latitude: 52.56
#    longitude: 13.38
#    vehicles: 40
#    routes: ["1", "2", "3"]
#  - id: south
#    latitude: 52.45
#    longitude: 13.41
#    vehicles: 25

# Empty runs are estimated from coordinates, unless a file with the columns from, to and seconds gives them.
#deadheads:
#  file: deadheads.csv
#  speed_kmh: 28

# Running times of earlier days, as history.csv or TIDES trips_performed. Each day that Layover runs is added by itself.
#history: [history.csv]

#rules:
#  # The least time between one trip and the next.
#  turn_min: 2
#  # No bus drives longer than this from one trip to the next.
#  longest_empty_run_min: 30
#  # Routes that may share a bus.
#  route_groups:
#    - routes: ["1", "2"]

#dispatch:
#  # Changes wait for a dispatcher to accept them. A good way to start.
#  ask_first: true
#  # Drivers get at least this much notice.
#  lead_time_min: 2
#  # A start that is later than this counts as late.
#  tolerance_min: 5
#  # A bus may run another depot's trip, where the trip allows it.
#  lending: false

#costs:
#  # Raise it for fewer changes to the blocks, and lower it for fewer late starts.
#  change: 400

#service:
#  # Days older than this leave the database.
#  retention_days: 400

# For layover-console.service. A dispatcher needs a token to change anything: the file has a line "NAME TOKEN" for each.
console:
  listen: 127.0.0.1:8080
#  tokens_file: console.tokens

# For layover-realtime.service. The file has a line "Name: value" for each HTTP header, such as an API key.
#realtime:
#  url: https://transit.example/gtfs-rt/trip-updates
#  headers_file: realtime.headers
#  interval_s: 15

# Encryption and roles: feed, viewer or dispatcher. `layover keys FILE` makes a key pair and prints its public key.
#security:
#  # The daemon's side.
#  server_key_file: server.key
#  clients:
#    - name: control room
#      role: dispatcher
#      public_key: "0000000000000000000000000000000000000000"
#  # A client's side.
#  client_key_file: client.key
#  server_public_key: "0000000000000000000000000000000000000000"
