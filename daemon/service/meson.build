layoverd_exe = executable('layoverd',
  'access.c', 'alarms.c', 'allowance.c', 'batch.c', 'call.c', 'clock.c', 'commits.c', 'configuration.c', 'day.c',
  'day_jobs.c', 'days.c', 'deadline.c', 'inbox.c', 'log.c', 'loop.c', 'main.c', 'opening.c', 'publisher.c', 'reads.c',
  'replans.c', 'service.c', 'sockets.c', 'solves.c', 'status.c', 'supervisor.c', 'updates.c', 'what_if.c',
  'workers.c',
  dependencies: [store_dep, zmq_dep, event_dep, systemd_dep, threads_dep, math_dep], install: true,
  install_rpath: '$ORIGIN/..' / get_option('libdir'))
