/* What systemd is told. Without it, all of this does nothing. */
#pragma once

struct service;

struct supervisor {
    double ping_every_s; /* 0 without a watchdog */
    double next_ping_s, next_status_s;
    char status[256];
};

void supervisor_start(struct supervisor *supervisor);
void supervisor_ready(struct service *service);
void supervisor_reloading(void);
void supervisor_stopping(void);
/* Pings the watchdog. Only the loop calls it, so the pings stop if the loop does. */
void supervisor_tend(struct service *service);
