/* An FMU for tests, of the FMI version VERSION, that shows what it was given and can misbehave on request.

   y = gain * u + offset, and x is the integral of u. In model exchange, x drops to zero on passing `top`, and
   `ticks` counts up at every multiple of `period`. Every variable is kept as a double, at its value reference.

   It follows the state machines of the standards, and reports a call that they forbid as a file in TMPDIR. From
   FMI 2.0 on it logs nothing unless it is asked to. */

#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { U, Y, X, RATE, GAIN, OFFSET, FIRST_U, EARLY_GAIN, RESOURCE, CLOCK, WHEN, LONGEST, TOP, PERIOD, N, N_OUT, FAULT,
       TICKS, PROCESS, FLAG, NOT_FLAG, TEXT, SMALL, SMALL_OUT, SINGLE, SINGLE_OUT, SIZE, ARRAY, ARRAY_OUT, COUNT };
enum { NONE, FAIL, CRASH, HANG, DISCARD, EARLY, STOP, WARN, WANDER, LAZY, LITERAL, STUCK, MUTE, DIE, STRICT };
enum { OK, WARNING, DISCARDED, ERROR, FATAL };
enum { FRESH = 1, CONFIGURING = 2, STARTING = 4, STEPPING = 8, EVENT = 16, FLOWING = 32, HALTED = 64, ENDED = 128,
       BROKEN = 256, DEAD = 512 };

typedef void Logger(void *, ...);
typedef struct {
    Logger *logger;
    void *allocate, *release, *finished, *environment;
} Callbacks;
typedef struct {
    double v[COUNT], array[8], slope, stop, accepted;
    int mode, is_exchange, is_logging, is_stale, wants_to_stop;
    Callbacks callbacks;
    char name[64], resources[1024];
} Probe;

#if VERSION == 1
#define API(name) probe_fmi##name
typedef char Boolean;
#elif VERSION == 2
#define API(name) fmi2##name
typedef int Boolean;
#else
#define API(name) fmi3##name
typedef char Boolean;
#endif

static void forbid(const char *function, int mode) {
    char path[1100];
    snprintf(path, sizeof path, "%s/forbidden-%s-in-mode-%d", getenv("TMPDIR"), function, mode);
    fclose(fopen(path, "w"));
}

#define IN(modes) ((p->mode & (modes)) ? (void)0 : forbid(__func__, p->mode))
#define MOVE(Name, from, to) \
    int API(Name)(Probe *p) { return IN(from), p->mode = to, OK; }

static int say(Probe *p, int status) {
    if (status >= ERROR) p->mode = status == ERROR ? BROKEN : DEAD;
    if (VERSION > 1 && !p->is_logging) return status;
#if VERSION == 3
    p->callbacks.logger(p->callbacks.environment, status, "log", "winch 7 is at 99.5 %");
#else
    ((void (*)(void *, const char *, int, const char *, const char *, ...))p->callbacks.logger)(
        p->callbacks.environment, p->name, status, "log", "%s %d is at %.1f %%", "winch", 7, 99.5);
#endif
    return status;
}

static Probe *create(const char *name, const char *resources, Callbacks callbacks, int is_exchange) {
    Probe *p = calloc(1, sizeof *p);
    p->mode = FRESH;
    p->is_exchange = is_exchange;
    p->callbacks = callbacks;
    snprintf(p->name, sizeof p->name, "%s", name);
    snprintf(p->resources, sizeof p->resources, "%s", resources);
    p->v[GAIN] = p->v[N] = 1;
    p->v[TOP] = p->v[PERIOD] = 1e9;
    p->v[SIZE] = 3;
    p->v[PROCESS] = getpid();
    return p;
}

static void read_resource(Probe *p) {
    char path[1100], *end = path;
    unsigned code;
    for (const char *c = p->resources + (VERSION < 3 ? strlen("file://") : 0); *c; c++) {
        if (VERSION < 3 && p->v[FAULT] != LITERAL && *c == '%' && sscanf(c + 1, "%2x", &code) == 1) *end++ = code, c += 2;
        else *end++ = *c;
    }
    strcpy(end, VERSION == 1 ? "/resources/café {1}.txt" : "/café {1}.txt");
    FILE *file = fopen(path, "r");
    if (!file || fscanf(file, "%lf", &p->v[RESOURCE]) != 1) p->v[RESOURCE] = -1;
    if (file) fclose(file);
}

static void update(Probe *p) {
    double *v = p->v;
    v[Y] = v[GAIN] * v[U] + v[OFFSET];
    v[RATE] = v[U];
    v[N_OUT] = v[N] + v[TEXT];
    v[NOT_FLAG] = !v[FLAG];
    v[SMALL_OUT] = v[SMALL];
    v[SINGLE_OUT] = v[SINGLE];
}

static int set_up(Probe *p, double start, int has_stop, double stop) {
    return p->v[CLOCK] = p->accepted = start, p->stop = has_stop ? stop : 1e99, OK;
}

/* The modes in which a variable can be set. */
static int settable(unsigned r) {
    const int early = VERSION == 2 && (r == U || r == N || r == FLAG) ? STARTING : FRESH | STARTING;
    if (r == SIZE) return CONFIGURING;
    if (r == U || r == SINGLE || r == ARRAY) return early | STEPPING | EVENT | FLOWING;
    return r == GAIN || r == N || r == FLAG || r == SMALL ? early | STEPPING | EVENT : early;
}

static int begin(Probe *p) {
    p->v[FIRST_U] = p->v[U];
    p->mode = p->is_exchange ? EVENT : STEPPING;
    p->is_stale = 0;
    read_resource(p);
    update(p);
    if (p->v[FAULT] == MUTE) return WARNING;
    return p->v[FAULT] == WANDER && !chdir("/") ? say(p, ERROR) : OK;
}

#define ACCESS(Name, Type)                                                               \
    int API(Get##Name)(Probe *p, const unsigned r[], size_t n, Type values[]) {          \
        IN(~(FRESH | CONFIGURING | BROKEN | DEAD));                                      \
        if (p->v[FAULT] == STRICT && p->mode == STEPPING && p->is_stale) return ERROR;   \
        if (p->mode == STARTING || p->v[FAULT] != LAZY) update(p);                       \
        for (size_t i = 0; i < n; i++) {                                                 \
            if (r[i] != ARRAY_OUT) *values++ = p->v[r[i]];                               \
            else for (int j = 0; j < p->v[SIZE]; j++) *values++ = (j + 1) * p->array[j]; \
        }                                                                                \
        return OK;                                                                       \
    }                                                                                    \
    int API(Set##Name)(Probe *p, const unsigned r[], size_t n, const Type values[]) {    \
        for (size_t i = 0; i < n; i++) {                                                 \
            IN(settable(r[i]));                                                          \
            p->is_stale = 1;                                                             \
            if (r[i] == U) p->slope = 0;                                                 \
            if (r[i] != ARRAY) p->v[r[i]] = *values++;                                   \
            else for (int j = 0; j < p->v[SIZE]; j++) p->array[j] = *values++;           \
        }                                                                                \
        return OK;                                                                       \
    }

ACCESS(Boolean, Boolean)

int API(SetString)(Probe *p, const unsigned r[], size_t n, const char *const values[]) {
    IN(FRESH | STARTING);
    p->v[TEXT] = strlen(values[0]);
    return OK;
}

int API(SetRealInputDerivatives)(Probe *p, const unsigned r[], size_t n, const int order[], const double values[]) {
    for (size_t i = 0; i < n; i++)
        if (r[i] == U && order[i] == 1) p->slope = values[i];
    return OK;
}

int API(DoStep)(Probe *p, double time, double h, Boolean last, char *event, char *stop, char *early, double *reached) {
    double *v = p->v;
    const int fault = time + h > v[WHEN] + 1e-9 ? v[FAULT] : NONE, is_long = h > v[LONGEST] + 1e-12;
    IN(h > 0 && time + h <= p->stop ? STEPPING : 0);
    p->is_stale = 0;
    if (fault == DIE) return say(p, FATAL);
    if (time - v[CLOCK] > 1e-9 || v[CLOCK] - time > 1e-9 || fault == FAIL) return say(p, ERROR);
    if (fault == CRASH) raise(SIGSEGV);
    if (fault == HANG) sleep(600);
    if (VERSION == 2 && (fault == STUCK || fault == STOP || (fault == DISCARD && is_long))) p->mode = HALTED;
    if (fault == STUCK || (VERSION != 2 && fault == DISCARD && is_long)) return DISCARDED;
    if ((fault == DISCARD || fault == EARLY) && is_long) h = v[LONGEST];
    v[X] += (v[U] + 0.5 * p->slope * h) * h;
    v[U] += p->slope * h;
    v[CLOCK] = time + h;
    update(p);
    p->wants_to_stop = fault == STOP;
    if (VERSION == 3) *event = 0, *stop = p->wants_to_stop, *early = fault == EARLY && is_long, *reached = v[CLOCK];
    else if (p->wants_to_stop || (fault == DISCARD && is_long)) return DISCARDED;
    return fault == WARN ? say(p, WARNING) : OK;
}

static int save(Probe *p, Probe **state) { return IN(~DEAD), *(*state = malloc(sizeof *p)) = *p, OK; }
static int forget(Probe **state) { return free(*state), *state = NULL, OK; }

static double next_tick(Probe *p) {
    IN(EVENT);
    if (p->v[X] > p->v[TOP]) p->v[X] = 0;
    if (p->v[CLOCK] >= (p->v[TICKS] + 1) * p->v[PERIOD] - 1e-12) p->v[TICKS]++;
    return (p->v[TICKS] + 1) * p->v[PERIOD];
}

int API(SetTime)(Probe *p, double time) { return IN(time <= p->stop ? FLOWING : 0), p->v[CLOCK] = time, OK; }
int API(SetContinuousStates)(Probe *p, const double x[]) { return IN(FLOWING), p->v[X] = x[0], OK; }
int API(GetContinuousStates)(Probe *p, double x[]) { return x[0] = p->v[X], OK; }
int API(GetNominalsOfContinuousStates)(Probe *p, double x[]) { return x[0] = 1, OK; }
int API(GetEventIndicators)(Probe *p, double z[]) { return z[0] = p->v[X] - p->v[TOP], OK; }
int API(CompletedIntegratorStep)(Probe *p, Boolean last, Boolean *event, Boolean *stop) {
    return IN(FLOWING), *event = *stop = 0;
}
int API(ExitInitializationMode)(Probe *p) { return IN(STARTING), begin(p); }
int API(SetDebugLogging)(Probe *p, Boolean on, size_t n) { return p->is_logging = on && n, OK; }
void API(FreeInstance)(Probe *p) { IN(~DEAD), free(p); }
MOVE(EnterConfigurationMode, FRESH, CONFIGURING)
MOVE(ExitConfigurationMode, CONFIGURING, FRESH)
MOVE(EnterEventMode, FLOWING, EVENT)
MOVE(EnterContinuousTimeMode, EVENT, FLOWING)
MOVE(Terminate, STEPPING | EVENT | FLOWING | HALTED, ENDED)
MOVE(TerminateSlave, STEPPING, ENDED)

static int derivative(Probe *p, double rate[]) {
    IN(STARTING | EVENT | FLOWING);
    if (p->v[FAULT] == DISCARD && p->v[CLOCK] > p->accepted + p->v[LONGEST]) return DISCARDED;
    p->accepted = p->v[CLOCK];
    rate[0] = p->v[U];
    return p->v[FAULT] == FAIL && p->v[CLOCK] > p->v[WHEN] ? say(p, ERROR) : OK;
}

#if VERSION < 3
ACCESS(Real, double)
ACCESS(Integer, int)
#endif

#if VERSION == 1
typedef struct {
    Logger *logger;
    void *allocate, *release, *finished;
} FirstCallbacks;

Probe *API(InstantiateSlave)(const char *name, const char *token, const char *place, const char *type, double timeout,
                             char visible, char interactive, FirstCallbacks given) {
    const Callbacks callbacks = {given.logger};
    return create(name, place, callbacks, 0);
}
int API(InitializeSlave)(Probe *p, double start, char has_stop, double stop) {
    return IN(FRESH), set_up(p, start, has_stop, stop), p->v[EARLY_GAIN] = p->v[GAIN], begin(p);
}
void API(FreeSlaveInstance)(Probe *p) { free(p); }
#elif VERSION == 2
typedef struct {
    int again, stop, new_nominals, new_states, has_next;
    double next;
} EventInfo;

Probe *API(Instantiate)(const char *name, int type, const char *token, const char *place, const Callbacks *callbacks,
                        int visible, int logging) {
    Probe *p = create(name, place, *callbacks, type == 0);
    if (!strcmp(token, "probe")) return p;
    return p->is_logging = logging, say(p, ERROR), free(p), NULL;
}
int API(SetupExperiment)(Probe *p, int has_tolerance, double tolerance, double start, int has_stop, double stop) {
    return IN(FRESH), set_up(p, start, has_stop, stop);
}
int API(EnterInitializationMode)(Probe *p) { return IN(FRESH), p->mode = STARTING, p->v[EARLY_GAIN] = p->v[GAIN], OK; }
int API(GetRealStatus)(Probe *p, int kind, double *value) { return *value = p->v[CLOCK], OK; }
int API(GetBooleanStatus)(Probe *p, int kind, int *value) { return *value = p->wants_to_stop, OK; }
int API(GetFMUstate)(Probe *p, Probe **state) { return save(p, state); }
int API(SetFMUstate)(Probe *p, Probe *state) { return *p = *state, OK; }
int API(FreeFMUstate)(Probe *p, Probe **state) { return forget(state); }
int API(GetDerivatives)(Probe *p, double rate[]) { return derivative(p, rate); }
int API(NewDiscreteStates)(Probe *p, EventInfo *info) { return *info = (EventInfo){0, 0, 0, 1, 1, next_tick(p)}, OK; }
#else
ACCESS(Float64, double)
ACCESS(Float32, float)
ACCESS(Int32, int32_t)
ACCESS(Int64, int64_t)
ACCESS(UInt8, uint8_t)

Probe *API(InstantiateCoSimulation)(const char *name, const char *token, const char *place, char visible, char logging,
                                    char events, char early, void *wanted, size_t n, void *environment, Logger *log) {
    return create(name, place, (Callbacks){log, .environment = environment}, 0);
}
Probe *API(InstantiateModelExchange)(const char *name, const char *token, const char *place, char visible, char logging,
                                     void *environment, Logger *log) {
    return create(name, place, (Callbacks){log, .environment = environment}, 1);
}
int API(EnterInitializationMode)(Probe *p, char has_tolerance, double tolerance, double start, char has_stop,
                                 double stop) {
    return IN(FRESH), p->mode = STARTING, p->v[EARLY_GAIN] = p->v[GAIN], set_up(p, start, has_stop, stop);
}
int API(GetFMUState)(Probe *p, Probe **state) { return save(p, state); }
int API(SetFMUState)(Probe *p, Probe *state) { return *p = *state, OK; }
int API(FreeFMUState)(Probe *p, Probe **state) { return forget(state); }
int API(GetContinuousStateDerivatives)(Probe *p, double rate[]) { return derivative(p, rate); }
int API(GetNumberOfContinuousStates)(Probe *p, size_t *n) { return IN(FRESH), *n = 1, OK; }
int API(GetNumberOfEventIndicators)(Probe *p, size_t *n) { return IN(FRESH), *n = 1, OK; }
int API(UpdateDiscreteStates)(Probe *p, char *again, char *stop, char *nominals, char *states, char *has, double *next) {
    return *again = *stop = *nominals = 0, *states = *has = 1, *next = next_tick(p), OK;
}
#endif
