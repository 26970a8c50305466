/* Preloaded into the layoverd of a test, to make its disk, its clock or its solver misbehave. Each fault lasts while a
 * file of its name is in the folder $LAYOVER_FAULTS. */
#include <dlfcn.h>
#include <errno.h>
#include <layover/exchange.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#define REAL(function) (__extension__(__typeof__(&(function))) dlsym(RTLD_NEXT, #function))

static bool find_fault(const char *name, struct stat *file)
{
    char path[PATH_MAX];
    const char *folder = getenv("LAYOVER_FAULTS");
    int cause = errno;
    snprintf(path, sizeof path, "%s/%s", folder ? folder : "", name);
    bool found = folder && stat(path, file) == 0;
    errno = cause;
    return found;
}

static bool has_fault(const char *name)
{
    struct stat file;
    return find_fault(name, &file);
}

static void wait_out(const char *name)
{
    while (has_fault(name))
        usleep(2000);
}

static int fail_with_errno(int cause)
{
    errno = cause;
    return -1;
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): libc's own names are reserved. */
ssize_t pwrite64(int fd, const void *bytes, size_t count, off64_t offset)
{
    if (has_fault("disk_full"))
        return fail_with_errno(ENOSPC);
    return has_fault("disk_dead") ? fail_with_errno(EIO) : REAL(pwrite64)(fd, bytes, count, offset);
}

ssize_t pread64(int fd, void *bytes, size_t count, off64_t offset)
{
    return has_fault("disk_dead") ? fail_with_errno(EIO) : REAL(pread64)(fd, bytes, count, offset);
}

int fdatasync(int fd)
{
    wait_out("sync_hangs");
    return has_fault("sync_fails") ? fail_with_errno(EIO) : REAL(fdatasync)(fd);
}

/* The system clock stands at the time of modification of the file "clock". */
int clock_gettime(clockid_t clock, struct timespec *now)
{
    struct stat file;
    if (clock == CLOCK_REALTIME && gettid() == getpid())
        wait_out("loop_hangs");
    if (clock != CLOCK_REALTIME || !find_fault("clock", &file))
        return REAL(clock_gettime)(clock, now);
    *now = file.st_mtim;
    return 0;
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */

layover_status layover_exchange_solve(const layover_exchange_problem *problem, const layover_budget *budget,
                                      layover_exchange_result **result, layover_error *error)
{
    wait_out("solver_hangs");
    if (!has_fault("solver_fails"))
        return REAL(layover_exchange_solve)(problem, budget, result, error);
    *result = NULL;
    *error = (layover_error){LAYOVER_ERROR_INTERNAL, "a fault for a test"};
    return error->status;
}
