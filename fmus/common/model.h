/* What a model supplies, and the instance that fmi2.c and fmi3.c both wrap. */

#ifndef MODEL_H
#define MODEL_H

#include <stddef.h>

/* Written by build.py from the model's variables.toml: the struct Variables, their start values and the token. */
#include "variables.h"

/* Set the state from the parameters and the first inputs. Returns what is wrong with them, or NULL. */
const char *model_start(Variables *v);
/* Advance the state and bring the outputs up to date. */
void model_step(Variables *v, double time, double duration);

typedef enum { INSTANTIATED, INITIALISING, STEPPING, TERMINATED } Mode;

typedef struct {
    union {
        Variables named;
        double numbered[VARIABLE_COUNT];
    } variables;
    Mode mode;
    double stop;
} Model;

/* Each of these returns what went wrong, or NULL. */
const char *model_reset(Model *model);
const char *model_get(Model *model, const unsigned references[], size_t count, double values[]);
const char *model_set(Model *model, const unsigned references[], size_t count, const double values[]);
const char *model_set_up(Model *model, double start, int has_stop, double stop);
/* The modes follow each other in their order. */
const char *model_enter(Model *model, Mode mode);
const char *model_advance(Model *model, double time, double duration);
const char *model_save(const Model *model, void **state);
const char *model_restore(Model *model, const void *state);

#endif
