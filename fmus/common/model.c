/* The part of an FMU that is the same in every version of the standard. */

#include "model.h"

#include <math.h>
#include <stdlib.h>

#define OUT_OF_TURN "that call is not allowed now"

const char *model_reset(Model *model) {
    const Model fresh = {{START_VALUES}, INSTANTIATED, HUGE_VAL};
    *model = fresh;
    return NULL;
}

const char *model_get(Model *model, const unsigned references[], size_t count, double values[]) {
    const char *problem = model->mode >= STEPPING ? NULL : model_start(&model->variables.named);
    for (size_t i = 0; i < count && !problem; i++) {
        if (references[i] >= VARIABLE_COUNT) return "there is no such variable";
        values[i] = model->variables.numbered[references[i]];
    }
    return problem;
}

/* The inputs come first, and then the parameters. */
const char *model_set(Model *model, const unsigned references[], size_t count, const double values[]) {
    const unsigned settable = model->mode >= STEPPING ? INPUT_COUNT : INPUT_COUNT + PARAMETER_COUNT;
    if (model->mode == TERMINATED) return OUT_OF_TURN;
    for (size_t i = 0; i < count; i++) {
        if (references[i] >= settable) return "that variable cannot be set now";
        model->variables.numbered[references[i]] = values[i];
    }
    return NULL;
}

const char *model_set_up(Model *model, double start, int has_stop, double stop) {
    if (model->mode != INSTANTIATED) return OUT_OF_TURN;
    model->variables.named.time = start;
    model->stop = has_stop ? stop : HUGE_VAL;
    return NULL;
}

const char *model_enter(Model *model, Mode mode) {
    if (mode != model->mode + 1) return OUT_OF_TURN;
    model->mode = mode;
    return mode == STEPPING ? model_start(&model->variables.named) : NULL;
}

const char *model_advance(Model *model, double time, double duration) {
    /* Hosts round their times, some to nanoseconds. */
    const double slack = 1e-8 + 1e-9 * fabs(time);
    if (model->mode != STEPPING) return OUT_OF_TURN;
    if (!(duration > 0 && fabs(time - model->variables.named.time) < slack))
        return "a step must start where the last one ended, and have a length";
    if (time + duration > model->stop + slack) return "a step cannot go past the stop time";
    model_step(&model->variables.named, time, duration);
    model->variables.named.time = time + duration;
    return NULL;
}

const char *model_save(const Model *model, void **state) {
    if (!*state) *state = malloc(sizeof *model);
    if (!*state) return "out of memory";
    *(Model *)*state = *model;
    return NULL;
}

const char *model_restore(Model *model, const void *state) {
    if (!state) return "there is no state to restore";
    *model = *(const Model *)state;
    return NULL;
}
