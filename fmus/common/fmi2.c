/* A model as an FMU of FMI 2.0 for co-simulation. All its variables are reals. */

#include <stdlib.h>
#include <string.h>

#include "fmi2Functions.h"
#include "model.h"

typedef struct {
    Model model;
    fmi2CallbackLogger logger;
    fmi2ComponentEnvironment environment;
    int is_silent;
    char name[];
} Instance;

#define MODEL(c) (&((Instance *)(c))->model)

static fmi2Status outcome(fmi2Component c, const char *problem) {
    Instance *instance = c;
    if (problem && instance->logger && !instance->is_silent)
        instance->logger(instance->environment, instance->name, fmi2Error, "logStatusError", "%s", problem);
    return problem ? fmi2Error : fmi2OK;
}

const char *fmi2GetTypesPlatform(void) { return fmi2TypesPlatform; }
const char *fmi2GetVersion(void) { return fmi2Version; }

fmi2Component fmi2Instantiate(fmi2String name, fmi2Type type, fmi2String guid, fmi2String resources,
                              const fmi2CallbackFunctions *functions, fmi2Boolean visible, fmi2Boolean logging) {
    if (!name || !functions) return NULL;
    Instance *instance = malloc(sizeof *instance + strlen(name) + 1);
    if (!instance) return NULL;
    instance->logger = functions->logger;
    instance->environment = functions->componentEnvironment;
    instance->is_silent = 0;
    strcpy(instance->name, name);
    model_reset(&instance->model);
    if (type == fmi2CoSimulation && guid && !strcmp(guid, TOKEN)) return instance;
    outcome(instance, "this binary is for co-simulation, with the guid " TOKEN);
    free(instance);
    return NULL;
}

void fmi2FreeInstance(fmi2Component c) { free(c); }

fmi2Status fmi2SetupExperiment(fmi2Component c, fmi2Boolean has_tolerance, fmi2Real tolerance, fmi2Real start,
                               fmi2Boolean has_stop, fmi2Real stop) {
    return outcome(c, model_set_up(MODEL(c), start, has_stop, stop));
}

/* Errors are its one category. */
fmi2Status fmi2SetDebugLogging(fmi2Component c, fmi2Boolean on, size_t n, const fmi2String names[]) {
    ((Instance *)c)->is_silent = !on;
    return fmi2OK;
}

fmi2Status fmi2EnterInitializationMode(fmi2Component c) { return outcome(c, model_enter(MODEL(c), INITIALISING)); }
fmi2Status fmi2ExitInitializationMode(fmi2Component c) { return outcome(c, model_enter(MODEL(c), STEPPING)); }
fmi2Status fmi2Terminate(fmi2Component c) { return outcome(c, model_enter(MODEL(c), TERMINATED)); }
fmi2Status fmi2Reset(fmi2Component c) { return outcome(c, model_reset(MODEL(c))); }

fmi2Status fmi2GetReal(fmi2Component c, const fmi2ValueReference references[], size_t n, fmi2Real values[]) {
    return outcome(c, model_get(MODEL(c), references, n, values));
}

fmi2Status fmi2SetReal(fmi2Component c, const fmi2ValueReference references[], size_t n, const fmi2Real values[]) {
    return outcome(c, model_set(MODEL(c), references, n, values));
}

fmi2Status fmi2DoStep(fmi2Component c, fmi2Real time, fmi2Real duration, fmi2Boolean is_final) {
    return outcome(c, model_advance(MODEL(c), time, duration));
}

fmi2Status fmi2GetFMUstate(fmi2Component c, fmi2FMUstate *state) { return outcome(c, model_save(MODEL(c), state)); }
fmi2Status fmi2SetFMUstate(fmi2Component c, fmi2FMUstate state) { return outcome(c, model_restore(MODEL(c), state)); }

fmi2Status fmi2FreeFMUstate(fmi2Component c, fmi2FMUstate *state) {
    if (!state) return fmi2OK;
    free(*state);
    *state = NULL;
    return fmi2OK;
}

/* Every function of the standard must be there, even those for what the description does not offer. */

#define NO_VARIABLES(Type)                                                                                    \
    fmi2Status fmi2Get##Type(fmi2Component c, const fmi2ValueReference r[], size_t n, fmi2##Type v[]) {       \
        return outcome(c, n ? "there is no such variable" : NULL);                                            \
    }                                                                                                         \
    fmi2Status fmi2Set##Type(fmi2Component c, const fmi2ValueReference r[], size_t n, const fmi2##Type v[]) { \
        return outcome(c, n ? "there is no such variable" : NULL);                                            \
    }
#define NO_STATUS(Name, Type) \
    fmi2Status fmi2Get##Name(fmi2Component c, const fmi2StatusKind kind, Type *value) { return fmi2Discard; }
#define REFUSED(Name, ...) \
    fmi2Status fmi2##Name(fmi2Component c, __VA_ARGS__) { return outcome(c, "fmi2" #Name " is not offered"); }

NO_VARIABLES(Integer)
NO_VARIABLES(Boolean)
NO_VARIABLES(String)
NO_STATUS(Status, fmi2Status)
NO_STATUS(RealStatus, fmi2Real)
NO_STATUS(IntegerStatus, fmi2Integer)
NO_STATUS(BooleanStatus, fmi2Boolean)
NO_STATUS(StringStatus, fmi2String)
REFUSED(SerializedFMUstateSize, fmi2FMUstate state, size_t *size)
REFUSED(SerializeFMUstate, fmi2FMUstate state, fmi2Byte bytes[], size_t size)
REFUSED(DeSerializeFMUstate, const fmi2Byte bytes[], size_t size, fmi2FMUstate *state)
REFUSED(GetDirectionalDerivative, const fmi2ValueReference unknowns[], size_t n, const fmi2ValueReference knowns[],
        size_t m, const fmi2Real seed[], fmi2Real result[])
REFUSED(SetRealInputDerivatives, const fmi2ValueReference r[], size_t n, const fmi2Integer order[], const fmi2Real v[])
REFUSED(GetRealOutputDerivatives, const fmi2ValueReference r[], size_t n, const fmi2Integer order[], fmi2Real v[])

fmi2Status fmi2CancelStep(fmi2Component c) { return outcome(c, "no step is under way"); }
