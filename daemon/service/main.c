/* layoverd: the command line, and signals. */
#include <getopt.h>
#include <malloc.h>
#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include "base/meter.h"
#include "base/numbers.h"
#include "dispatch/memory.h"
#include "service/configuration.h"
#include "service/loop.h"
#include "service/service.h"

enum {
    EXIT_USAGE = 2,
    GO_ON = -1,
    OWN_MAPPING_BYTES = 1 << 20,
};

static const char help[] = "Usage: layoverd --config FILE [OPTION...]\n"
                           "\n"
                           "Keeps re-deciding which bus runs which trip, from updates that come over ZeroMQ.\n"
                           "It runs in the foreground. SIGHUP reloads the settings, and SIGTERM stops it.\n"
                           "\n"
                           "Options:\n"
                           "  --config FILE     The settings\n"
                           "  --check           Check the settings and the files that they name, and exit\n"
                           "  --preset NAME     Start from another set of defaults: paper\n"
                           "  --set KEY=VALUE   Override one setting; may be repeated\n"
                           "  --help            Show this text\n"
                           "  --version         Show the version\n"
                           "\n"
                           "Example:\n"
                           "  layoverd --config /etc/layover/layover.yaml --check\n";

static int usage_error(const char *message)
{
    fprintf(stderr, "%s%s%sSee layoverd --help.\n", message ? "layoverd: " : "", message ? message : "",
            message ? "\n" : "");
    return EXIT_USAGE;
}

/* Gives an exit status, or GO_ON. */
static int read_arguments(int argc, char **argv, struct settings_request *request, const char **assignments,
                          bool *check)
{
    static const struct option options[] = {
        {"config", required_argument, NULL, 'c'},
        {"check", no_argument, NULL, 'k'},
        {"preset", required_argument, NULL, 'p'},
        {"set", required_argument, NULL, 's'},
        {"help", no_argument, NULL, 'h'},
        {"version", no_argument, NULL, 'V'},
        {0},
    };
    for (int option; (option = getopt_long(argc, argv, "c:hV", options, NULL)) != -1;) {
        switch (option) {
        case 'c':
            request->path = optarg;
            break;
        case 'k':
            *check = true;
            break;
        case 'p':
            request->preset = optarg;
            break;
        case 's':
            assignments[request->assignment_count++] = optarg;
            break;
        case 'h':
            fputs(help, stdout);
            return EXIT_SUCCESS;
        case 'V':
            printf("layoverd %s\n", layover_version());
            return EXIT_SUCCESS;
        default:
            return usage_error(NULL);
        }
    }
    if (optind < argc)
        return usage_error("it takes only options; the settings file goes after --config");
    return request->path ? GO_ON : usage_error("--config FILE is needed");
}

static int fail(const layover_error *error)
{
    log_line(LOG_ERR, "%s", error->message);
    return EXIT_FAILURE;
}

static int check(struct settings *settings)
{
    layover_error error;
    bool sound =
        configuration_use_timezone(settings, &error) && configuration_check_files(settings, &logged_notes, &error);
    if (sound)
        printf("%s is sound\n", settings->path);
    settings_free(settings);
    return sound ? EXIT_SUCCESS : fail(&error);
}

/* Blocked before any thread starts, so that they come only through the descriptor and interrupt no call. */
static int take_over_signals(void)
{
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGTERM);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGHUP);
    sigprocmask(SIG_BLOCK, &signals, NULL);
    /* A closed log, or a limit on file size, is an error to handle and no reason to die. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    return signalfd(-1, &signals, SFD_NONBLOCK | SFD_CLOEXEC);
}

struct process {
    struct service service;
    int signal_fd;
};

static double step(void *context)
{
    struct process *process = context;
    struct service *service = &process->service;
    for (struct signalfd_siginfo got; read(process->signal_fd, &got, sizeof got) == sizeof got;) {
        if (got.ssi_signo == SIGHUP)
            service->reload_wanted = true;
        else
            service_stop(service);
    }
    service_step(service);
    return service_has_ended(service) ? -1 : fmax(0, service->wake_s - monotonic_seconds());
}

static int run(const struct settings_request *request, struct settings *settings)
{
    struct process *process = NEW(struct process, 1);
    struct service *service = &process->service;
    layover_error error;
    /* Left to itself, the allocator raises this threshold and then keeps the largest day's memory for good. */
    mallopt(M_MMAP_THRESHOLD, OWN_MAPPING_BYTES);
    process->signal_fd = take_over_signals();
    service->request = request;
    service->settings = settings;
    if (service_start(service, &error)) {
        const struct sockets *sockets = &service->sockets;
        int fds[] = {process->signal_fd,
                     workers_fd(service->workers),
                     socket_fd(sockets->control),
                     socket_fd(sockets->updates),
                     socket_fd(sockets->schedule),
                     socket_fd(sockets->zap),
                     socket_fd(sockets->pusher_watch)};
        if (!loop_run(fds, COUNT_OF(fds), step, process))
            service->exit_status = fail(&(layover_error){.message = "the event loop failed"});
    } else {
        service->exit_status = fail(&error);
    }
    int status = service->exit_status;
    service_free(service);
    close(process->signal_fd);
    free(process);
    return status;
}

int main(int argc, char **argv)
{
    const char **assignments = NEW(const char *, argc);
    struct settings_request request = {.assignments = assignments};
    bool only_check = false;
    int status = read_arguments(argc, argv, &request, assignments, &only_check);
    if (status == GO_ON) {
        layover_error error;
        struct settings *settings = configuration_load(&request, &error);
        status = !settings ? fail(&error) : only_check ? check(settings) : run(&request, settings);
    }
    free((void *)assignments);
    return status;
}
