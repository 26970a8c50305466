#include <layover/base.h>

const char *layover_version(void)
{
    return LAYOVER_VERSION;
}
