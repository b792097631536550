/* A model as an FMU of FMI 3.0 for co-simulation. All its variables are scalars of type Float64. */

#include <stdlib.h>
#include <string.h>

#include "fmi3Functions.h"
#include "model.h"

typedef struct {
    Model model;
    fmi3LogMessageCallback log;
    fmi3InstanceEnvironment environment;
    int is_silent;
} Instance;

#define MODEL(c) (&((Instance *)(c))->model)
#define REFERENCES const fmi3ValueReference r[], size_t n

static fmi3Status outcome(fmi3Instance c, const char *problem) {
    Instance *instance = c;
    if (problem && instance->log && !instance->is_silent)
        instance->log(instance->environment, fmi3Error, "logStatusError", problem);
    return problem ? fmi3Error : fmi3OK;
}

const char *fmi3GetVersion(void) { return fmi3Version; }

fmi3Instance fmi3InstantiateCoSimulation(fmi3String name, fmi3String token, fmi3String resources, fmi3Boolean visible,
                                         fmi3Boolean logging, fmi3Boolean uses_events, fmi3Boolean may_return_early,
                                         REFERENCES, fmi3InstanceEnvironment environment, fmi3LogMessageCallback log,
                                         fmi3IntermediateUpdateCallback update) {
    Instance *instance = calloc(1, sizeof *instance);
    if (!instance) return NULL;
    instance->log = log;
    instance->environment = environment;
    model_reset(&instance->model);
    if (token && !strcmp(token, TOKEN) && !uses_events) return instance;
    outcome(instance, "this binary has no event mode, and the instantiation token " TOKEN);
    free(instance);
    return NULL;
}

void fmi3FreeInstance(fmi3Instance c) { free(c); }

fmi3Status fmi3EnterInitializationMode(fmi3Instance c, fmi3Boolean has_tolerance, fmi3Float64 tolerance,
                                       fmi3Float64 start, fmi3Boolean has_stop, fmi3Float64 stop) {
    const char *problem = model_set_up(MODEL(c), start, has_stop, stop);
    return outcome(c, problem ? problem : model_enter(MODEL(c), INITIALISING));
}

/* Errors are its one category. */
fmi3Status fmi3SetDebugLogging(fmi3Instance c, fmi3Boolean on, size_t n, const fmi3String names[]) {
    ((Instance *)c)->is_silent = !on;
    return fmi3OK;
}

fmi3Status fmi3ExitInitializationMode(fmi3Instance c) { return outcome(c, model_enter(MODEL(c), STEPPING)); }
fmi3Status fmi3Terminate(fmi3Instance c) { return outcome(c, model_enter(MODEL(c), TERMINATED)); }
fmi3Status fmi3Reset(fmi3Instance c) { return outcome(c, model_reset(MODEL(c))); }

fmi3Status fmi3GetFloat64(fmi3Instance c, REFERENCES, fmi3Float64 values[], size_t count) {
    return outcome(c, count == n ? model_get(MODEL(c), r, n, values) : "each variable is one number");
}

fmi3Status fmi3SetFloat64(fmi3Instance c, REFERENCES, const fmi3Float64 values[], size_t count) {
    return outcome(c, count == n ? model_set(MODEL(c), r, n, values) : "each variable is one number");
}

fmi3Status fmi3DoStep(fmi3Instance c, fmi3Float64 time, fmi3Float64 duration, fmi3Boolean is_final, fmi3Boolean *event,
                      fmi3Boolean *terminate, fmi3Boolean *early, fmi3Float64 *reached) {
    *event = *terminate = *early = fmi3False;
    *reached = time + duration;
    return outcome(c, model_advance(MODEL(c), time, duration));
}

fmi3Status fmi3GetFMUState(fmi3Instance c, fmi3FMUState *state) { return outcome(c, model_save(MODEL(c), state)); }
fmi3Status fmi3SetFMUState(fmi3Instance c, fmi3FMUState state) { return outcome(c, model_restore(MODEL(c), state)); }

fmi3Status fmi3FreeFMUState(fmi3Instance c, fmi3FMUState *state) {
    if (!state) return fmi3OK;
    free(*state);
    *state = NULL;
    return fmi3OK;
}

/* Every function of the standard must be there, even those for what the description does not offer. */

fmi3Instance fmi3InstantiateModelExchange(fmi3String name, fmi3String token, fmi3String resources, fmi3Boolean visible,
                                          fmi3Boolean logging, fmi3InstanceEnvironment environment,
                                          fmi3LogMessageCallback log) {
    return NULL;
}

fmi3Instance fmi3InstantiateScheduledExecution(fmi3String name, fmi3String token, fmi3String resources,
                                               fmi3Boolean visible, fmi3Boolean logging,
                                               fmi3InstanceEnvironment environment, fmi3LogMessageCallback log,
                                               fmi3ClockUpdateCallback update, fmi3LockPreemptionCallback lock,
                                               fmi3UnlockPreemptionCallback unlock) {
    return NULL;
}

#define ABSENT(Name, ...) \
    fmi3Status fmi3##Name(fmi3Instance c, REFERENCES, __VA_ARGS__) { return outcome(c, n ? "there is no such variable" : NULL); }
#define NO_VARIABLES(Type) ABSENT(Get##Type, fmi3##Type v[], size_t m) ABSENT(Set##Type, const fmi3##Type v[], size_t m)
#define NO_MODE(Name) fmi3Status fmi3##Name(fmi3Instance c) { return outcome(c, "fmi3" #Name " is not offered"); }
#define REFUSED(Name, ...) \
    fmi3Status fmi3##Name(fmi3Instance c, __VA_ARGS__) { return outcome(c, "fmi3" #Name " is not offered"); }
#define NO_DERIVATIVE(Name)                                                                           \
    REFUSED(Name, REFERENCES, const fmi3ValueReference knowns[], size_t m, const fmi3Float64 seed[], \
            size_t seeds, fmi3Float64 result[], size_t results)

NO_VARIABLES(Float32) NO_VARIABLES(Boolean) NO_VARIABLES(String)
NO_VARIABLES(Int8) NO_VARIABLES(Int16) NO_VARIABLES(Int32) NO_VARIABLES(Int64)
NO_VARIABLES(UInt8) NO_VARIABLES(UInt16) NO_VARIABLES(UInt32) NO_VARIABLES(UInt64)
ABSENT(GetBinary, size_t sizes[], fmi3Binary v[], size_t m)
ABSENT(SetBinary, const size_t sizes[], const fmi3Binary v[], size_t m)
ABSENT(GetClock, fmi3Clock v[])
ABSENT(SetClock, const fmi3Clock v[])
ABSENT(GetIntervalDecimal, fmi3Float64 intervals[], fmi3IntervalQualifier qualifiers[])
ABSENT(GetIntervalFraction, fmi3UInt64 counters[], fmi3UInt64 resolutions[], fmi3IntervalQualifier qualifiers[])
ABSENT(GetShiftDecimal, fmi3Float64 shifts[])
ABSENT(GetShiftFraction, fmi3UInt64 counters[], fmi3UInt64 resolutions[])
ABSENT(SetIntervalDecimal, const fmi3Float64 intervals[])
ABSENT(SetIntervalFraction, const fmi3UInt64 counters[], const fmi3UInt64 resolutions[])
ABSENT(SetShiftDecimal, const fmi3Float64 shifts[])
ABSENT(SetShiftFraction, const fmi3UInt64 counters[], const fmi3UInt64 resolutions[])
NO_MODE(EnterEventMode) NO_MODE(EnterStepMode) NO_MODE(EnterContinuousTimeMode)
NO_MODE(EnterConfigurationMode) NO_MODE(ExitConfigurationMode) NO_MODE(EvaluateDiscreteStates)
NO_DERIVATIVE(GetDirectionalDerivative) NO_DERIVATIVE(GetAdjointDerivative)
REFUSED(GetNumberOfVariableDependencies, fmi3ValueReference reference, size_t *count)
REFUSED(GetVariableDependencies, fmi3ValueReference dependent, size_t own[], fmi3ValueReference others[],
        size_t theirs[], fmi3DependencyKind kinds[], size_t count)
REFUSED(SerializedFMUStateSize, fmi3FMUState state, size_t *size)
REFUSED(SerializeFMUState, fmi3FMUState state, fmi3Byte bytes[], size_t size)
REFUSED(DeserializeFMUState, const fmi3Byte bytes[], size_t size, fmi3FMUState *state)
REFUSED(UpdateDiscreteStates, fmi3Boolean *again, fmi3Boolean *terminate, fmi3Boolean *new_nominals,
        fmi3Boolean *new_states, fmi3Boolean *has_next, fmi3Float64 *next)
REFUSED(CompletedIntegratorStep, fmi3Boolean is_final, fmi3Boolean *event, fmi3Boolean *terminate)
REFUSED(SetTime, fmi3Float64 time)
REFUSED(SetContinuousStates, const fmi3Float64 v[], size_t n)
REFUSED(GetContinuousStateDerivatives, fmi3Float64 v[], size_t n)
REFUSED(GetEventIndicators, fmi3Float64 v[], size_t n)
REFUSED(GetContinuousStates, fmi3Float64 v[], size_t n)
REFUSED(GetNominalsOfContinuousStates, fmi3Float64 v[], size_t n)
REFUSED(GetNumberOfEventIndicators, size_t *count)
REFUSED(GetNumberOfContinuousStates, size_t *count)
REFUSED(GetOutputDerivatives, REFERENCES, const fmi3Int32 orders[], fmi3Float64 v[], size_t m)
REFUSED(ActivateModelPartition, fmi3ValueReference clock, fmi3Float64 time)
