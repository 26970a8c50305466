/* Times Clp's own choice of method, with presolve, on the linear relaxation of an MPS file. Reading is not timed.
 * Usage: program_clp FILE */
#include <Clp_C_Interface.h>
#include <stdio.h>

#include "base/meter.h"

int main(int count, char **words)
{
    Clp_Simplex *model = Clp_newModel();
    Clp_setLogLevel(model, 0);
    if (count != 2 || Clp_readMps(model, words[1], 0, 0) != 0) {
        fputs("usage: program_clp FILE, with a file in MPS format\n", stderr);
        return 1;
    }
    Clp_deleteIntegerInformation(model);
    double started_s = monotonic_seconds();
    Clp_initialSolve(model);
    printf("{\"seconds\": %g, \"bound\": %.15g}\n", monotonic_seconds() - started_s, Clp_objectiveValue(model));
    int solved = Clp_isProvenOptimal(model);
    Clp_deleteModel(model);
    return !solved;
}
