-- Dates are text such as 2026-03-02. A column that ends in _s holds seconds, counted from the start of the service
-- day where it is a time. A released migration never changes: add the next number instead.

CREATE TABLE state (
    name TEXT PRIMARY KEY,
    value ANY
) STRICT, WITHOUT ROWID;

-- Networks. Each distinct content is stored once. Plans and scenarios refer to rows by `position`, from 0.

CREATE TABLE networks (
    network INTEGER PRIMARY KEY,
    digest INTEGER NOT NULL UNIQUE,
    timezone TEXT,
    longest_empty_run_s INTEGER NOT NULL,
    place_count INTEGER NOT NULL
) STRICT;

CREATE TABLE network_stops (
    network INTEGER NOT NULL REFERENCES networks ON DELETE CASCADE,
    position INTEGER NOT NULL,
    stop_id TEXT NOT NULL,
    name TEXT NOT NULL,
    place INTEGER,
    latitude REAL,
    longitude REAL,
    PRIMARY KEY (network, position)
) STRICT, WITHOUT ROWID;

CREATE TABLE network_routes (
    network INTEGER NOT NULL REFERENCES networks ON DELETE CASCADE,
    position INTEGER NOT NULL,
    route_id TEXT NOT NULL,
    name TEXT NOT NULL,
    PRIMARY KEY (network, position)
) STRICT, WITHOUT ROWID;

CREATE TABLE network_blocks (
    network INTEGER NOT NULL REFERENCES networks ON DELETE CASCADE,
    position INTEGER NOT NULL,
    block_id TEXT NOT NULL,
    PRIMARY KEY (network, position)
) STRICT, WITHOUT ROWID;

CREATE TABLE network_depots (
    network INTEGER NOT NULL REFERENCES networks ON DELETE CASCADE,
    position INTEGER NOT NULL,
    depot_id TEXT NOT NULL,
    stop_id TEXT NOT NULL,
    vehicles INTEGER,
    PRIMARY KEY (network, position)
) STRICT, WITHOUT ROWID;

CREATE TABLE network_trips (
    network INTEGER NOT NULL REFERENCES networks ON DELETE CASCADE,
    position INTEGER NOT NULL,
    trip_id TEXT NOT NULL,
    from_stop TEXT NOT NULL,
    departure_s INTEGER NOT NULL,
    to_stop TEXT NOT NULL,
    arrival_s INTEGER NOT NULL,
    route_id TEXT,
    block_id TEXT,
    headsign TEXT,
    turn_s INTEGER NOT NULL,
    route_group INTEGER NOT NULL,
    linked_to INTEGER,
    depots TEXT NOT NULL, -- JSON: the positions of the depots that may run it; empty = any
    feed_id TEXT,
    first_sequence INTEGER,
    last_sequence INTEGER,
    PRIMARY KEY (network, position)
) STRICT, WITHOUT ROWID;

CREATE TABLE network_drives (
    network INTEGER NOT NULL REFERENCES networks ON DELETE CASCADE,
    from_place INTEGER NOT NULL,
    drive_s TEXT NOT NULL, -- JSON: to each place in turn; -1 = cannot be driven
    PRIMARY KEY (network, from_place)
) STRICT;

-- Which network runs on which dates. A NULL date is an open end. Of imports that overlap, the latest counts.
CREATE TABLE timetables (
    timetable INTEGER PRIMARY KEY,
    first_date TEXT,
    last_date TEXT,
    network INTEGER NOT NULL REFERENCES networks,
    imported INTEGER NOT NULL -- 0 for the daemon's own copy of the coming days
) STRICT;

-- Days and their journals.

CREATE TABLE days (
    service_date TEXT PRIMARY KEY,
    network INTEGER NOT NULL REFERENCES networks,
    timezone TEXT,
    start_posix_s INTEGER NOT NULL,
    first_s INTEGER NOT NULL,
    last_s INTEGER NOT NULL,
    clock_s INTEGER NOT NULL,
    finished INTEGER NOT NULL,
    release TEXT NOT NULL
) STRICT, WITHOUT ROWID;

-- One row for each event, adopted plan, change of policy and change of scenarios. The last three keep their content
-- in the tables below under the same position; there, position 0 is what the day started with.
CREATE TABLE journal (
    service_date TEXT NOT NULL REFERENCES days ON DELETE CASCADE,
    position INTEGER NOT NULL,
    at_s INTEGER NOT NULL,
    written_ms INTEGER NOT NULL,
    type TEXT NOT NULL,
    decided_by TEXT,
    from_feed INTEGER,
    trip_id TEXT,
    vehicle_id TEXT,
    time_s INTEGER,
    delay_s INTEGER,
    as_of_s INTEGER,
    depot_id TEXT,
    route_id TEXT,
    from_stop TEXT,
    to_stop TEXT,
    departure_s INTEGER,
    arrival_s INTEGER,
    drive_s INTEGER,
    decision INTEGER,
    PRIMARY KEY (service_date, position)
) STRICT, WITHOUT ROWID;

CREATE TABLE plans (
    service_date TEXT NOT NULL REFERENCES days ON DELETE CASCADE,
    position INTEGER NOT NULL,
    depot INTEGER,
    cost_sixtieths INTEGER NOT NULL,
    lower_bound_sixtieths INTEGER NOT NULL,
    cut INTEGER NOT NULL,
    snapshot_position INTEGER NOT NULL,
    snapshot_s INTEGER NOT NULL,
    PRIMARY KEY (service_date, position)
) STRICT, WITHOUT ROWID;

CREATE TABLE plan_changes (
    service_date TEXT NOT NULL REFERENCES days ON DELETE CASCADE,
    position INTEGER NOT NULL,
    change INTEGER NOT NULL,
    proposed INTEGER NOT NULL,
    reason TEXT,
    saved_trip INTEGER,
    gain_s INTEGER NOT NULL,
    duties TEXT NOT NULL, -- JSON: [{bus, depot, flags, trips, trip_flags, standby}]; the last two are absent when 0
    PRIMARY KEY (service_date, position, change)
) STRICT;

CREATE TABLE day_policies (
    service_date TEXT NOT NULL REFERENCES days ON DELETE CASCADE,
    position INTEGER NOT NULL,
    setting TEXT NOT NULL,
    value TEXT NOT NULL,
    PRIMARY KEY (service_date, position, setting)
) STRICT, WITHOUT ROWID;

CREATE TABLE day_scenarios (
    service_date TEXT NOT NULL REFERENCES days ON DELETE CASCADE,
    position INTEGER NOT NULL,
    scenario INTEGER NOT NULL,
    weight INTEGER NOT NULL,
    from_date TEXT,
    extra_s TEXT NOT NULL, -- JSON: for each trip in turn, its running time beyond the timetable's
    PRIMARY KEY (service_date, position, scenario)
) STRICT;

-- Finished days. The journal gives all of this again; it is here for queries.

CREATE TABLE day_figures (
    service_date TEXT NOT NULL REFERENCES days ON DELETE CASCADE,
    plan TEXT NOT NULL, -- 'run', or 'unchanged' for what the first plan would have given
    trips INTEGER NOT NULL,
    late_trips INTEGER NOT NULL,
    vehicles INTEGER NOT NULL,
    changes INTEGER NOT NULL,
    cancelled INTEGER NOT NULL,
    uncovered INTEGER NOT NULL,
    advice INTEGER NOT NULL,
    late_percent REAL,
    delay_cost REAL,
    empty_minutes REAL,
    standbys INTEGER NOT NULL,
    PRIMARY KEY (service_date, plan)
) STRICT, WITHOUT ROWID;

CREATE TABLE day_trips (
    service_date TEXT NOT NULL REFERENCES days ON DELETE CASCADE,
    trip_id TEXT NOT NULL,
    route_id TEXT,
    state TEXT NOT NULL,
    vehicle_id TEXT,
    depot_id TEXT,
    scheduled_departure_s INTEGER NOT NULL,
    scheduled_arrival_s INTEGER NOT NULL,
    departure_s INTEGER,
    arrival_s INTEGER,
    departure_reported INTEGER NOT NULL,
    arrival_reported INTEGER NOT NULL,
    changed INTEGER NOT NULL,
    PRIMARY KEY (service_date, trip_id)
) STRICT, WITHOUT ROWID;

CREATE TABLE day_decisions (
    service_date TEXT NOT NULL REFERENCES days ON DELETE CASCADE,
    decision INTEGER NOT NULL,
    kind TEXT NOT NULL,
    state TEXT NOT NULL,
    made_s INTEGER NOT NULL,
    decided_by TEXT,
    reason TEXT,
    saved_trip_id TEXT,
    gain_s INTEGER,
    moved_trips INTEGER NOT NULL,
    PRIMARY KEY (service_date, decision)
) STRICT, WITHOUT ROWID;

-- Running times: of past days, and of the operator's own scenarios.

CREATE TABLE history (
    service_date TEXT NOT NULL,
    trip_id TEXT NOT NULL,
    actual_departure_s INTEGER,
    actual_arrival_s INTEGER,
    route_id TEXT,
    from_stop TEXT,
    to_stop TEXT,
    departure_s INTEGER,
    arrival_s INTEGER,
    imported INTEGER NOT NULL, -- 0 for a day that the daemon recorded
    PRIMARY KEY (service_date, trip_id)
) STRICT, WITHOUT ROWID;

CREATE TABLE scenarios (
    name TEXT PRIMARY KEY,
    weight REAL NOT NULL
) STRICT, WITHOUT ROWID;

CREATE TABLE scenario_trips (
    name TEXT NOT NULL REFERENCES scenarios ON DELETE CASCADE,
    trip_id TEXT NOT NULL,
    actual_departure_s INTEGER,
    actual_arrival_s INTEGER,
    route_id TEXT,
    from_stop TEXT,
    to_stop TEXT,
    departure_s INTEGER,
    arrival_s INTEGER,
    PRIMARY KEY (name, trip_id)
) STRICT, WITHOUT ROWID;

-- Every adopted plan, a row for each trip of each duty. A trip that was added during the day has no trip_id here.
CREATE VIEW planned_trips AS
SELECT c.service_date, c.position, c.change, duty.value ->> 'bus' AS bus, task.key AS sequence, t.trip_id
FROM plan_changes AS c
JOIN days AS d USING (service_date)
JOIN json_each(c.duties) AS duty
JOIN json_each(duty.value, '$.trips') AS task
LEFT JOIN network_trips AS t ON t.network = d.network AND t.position = task.value;
