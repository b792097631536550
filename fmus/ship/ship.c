/* A beam trawler that surges, heaves, pitches and rolls in long-crested waves, with a warp on its derrick head.

   The axes are those of seakeeping: x ahead, y to starboard and z down, from the waterline amidships. Each
   motion is a damped oscillator. The waves drive it through their mean height and slope over a rectangular
   waterplane, reduced for the depth of the hull (the Froude-Krylov force); diffraction is left out. */

#include <math.h>
#include <stdint.h>

#include "model.h"

#define PI 3.14159265358979323846
#define RADIANS (PI / 180)
#define KILO 1e3
#define LONGEST_STEP 0.05

enum { SURGE, HEAVE, PITCH, ROLL, MOTIONS };

typedef struct {
    double place[MOTIONS], rate[MOTIONS];
} Motion;

typedef struct {
    double x, y, z;
} Vector;

/* A derrick head's place, and how that changes with pitch and with roll. */
typedef struct {
    Vector place, by_pitch, by_roll;
} Head;

/* The surface amidships; and as the hull feels it, its height and its slopes toward bow and starboard. */
typedef struct {
    double elevation, height, ahead, abeam;
} Surface;

static double dot(Vector a, Vector b) { return a.x * b.x + a.y * b.y + a.z * b.z; }

/* What is left of a wave's height, and of its slope, in the mean over a stretch of 2s radians. */
static double mean_height(double s) { return fabs(s) < 1e-3 ? 1 - s * s / 6 : sin(s) / s; }
static double mean_slope(double s) { return fabs(s) < 1e-2 ? 1 - s * s / 10 : 3 * (sin(s) - s * cos(s)) / (s * s * s); }

/* Components of equal energy from a Bretschneider spectrum, with phases that the seed fixes. */
static void make_waves(Variables *v) {
    uint64_t random = (uint64_t)v->seed;
    for (int i = 0; i < (int)v->components; i++) {
        const double frequency = 2 * PI / v->peak_period * pow(-1.25 / log((i + 0.5) / v->components), 0.25);
        const double number = frequency * frequency / v->gravity;
        const double ahead = -number * cos(v->waves_from * RADIANS), abeam = -number * sin(v->waves_from * RADIANS);
        const double along = ahead * v->length / 2, across = abeam * v->breadth / 2;
        const double depth = exp(-number * v->draught / 2);
        random = random * 6364136223846793005u + 1442695040888963407u;
        v->wave_phase[i] = 2 * PI * (double)(random >> 40) / (1 << 24);
        v->wave_frequency[i] = frequency;
        v->wave_number[i] = ahead;
        v->wave_lift[i] = depth * mean_height(along) * mean_height(across);
        v->wave_trim[i] = depth * ahead * mean_slope(along) * mean_height(across);
        v->wave_heel[i] = depth * abeam * mean_height(along) * mean_slope(across);
    }
}

static Surface surface(const Variables *v, double distance, double time) {
    const double eased = time < v->ease_in ? 0.5 - 0.5 * cos(PI * time / v->ease_in) : 1;
    const double amplitude = eased * v->significant_height / sqrt(8 * v->components);
    Surface sum = {0, 0, 0, 0};
    for (int i = 0; i < (int)v->components && amplitude > 0; i++) {
        const double phase = v->wave_frequency[i] * time - v->wave_number[i] * distance + v->wave_phase[i];
        const double crest = amplitude * cos(phase), flank = amplitude * sin(phase);
        sum.elevation += crest;
        sum.height += crest * v->wave_lift[i];
        sum.ahead += flank * v->wave_trim[i];
        sum.abeam += flank * v->wave_heel[i];
    }
    return sum;
}

/* side is 1 for the head that the warp hangs from, and -1 for its mirror image. */
static Head head(const Variables *v, const Motion *m, double side) {
    const double sp = sin(m->place[PITCH]), cp = cos(m->place[PITCH]);
    const double sr = sin(m->place[ROLL]), cr = cos(m->place[ROLL]);
    const double x = v->derrick_ahead;
    const double y = side * v->derrick_out * cr + v->derrick_height * sr;
    const double z = side * v->derrick_out * sr - v->derrick_height * cr;
    const Head result = {
        {m->place[SURGE] + x * cp + z * sp, y, m->place[HEAVE] - x * sp + z * cp},
        {z * cp - x * sp, 0, -x * cp - z * sp},
        {y * sp, -z, y * cp},
    };
    return result;
}

static void add_pull(double loads[MOTIONS], Head at, Vector force) {
    loads[SURGE] += force.x;
    loads[HEAVE] += force.z;
    loads[PITCH] += dot(force, at.by_pitch);
    loads[ROLL] += dot(force, at.by_roll);
}

static double oscillate(double inertia, double stiffness, double damping, double offset, double rate, double load) {
    return (load - stiffness * offset - 2 * damping * sqrt(stiffness * inertia) * rate) / inertia;
}

static Motion change(const Variables *v, const Motion *m, double time) {
    const Surface water = surface(v, m->place[SURGE], time);
    const double weight = v->mass * v->gravity, speed = m->rate[SURGE];
    const Vector pull = {KILO * v->force_x, KILO * v->force_y, KILO * v->force_z};
    const Vector other = {KILO * v->mean_force[0], -KILO * v->mean_force[1], KILO * v->mean_force[2]};
    double loads[MOTIONS] = {0};
    add_pull(loads, head(v, m, 1), pull);
    if (v->gears == 2) add_pull(loads, head(v, m, -1), other);
    loads[SURGE] += KILO * (v->bollard_pull - v->thrust_loss * speed) - v->resistance * speed * fabs(speed);

    Motion d;
    for (int i = 0; i < MOTIONS; i++) d.place[i] = m->rate[i];
    d.rate[SURGE] = (loads[SURGE] - weight * water.ahead) / (v->mass * (1 + v->surge_added_mass));
    d.rate[HEAVE] = oscillate(v->mass * (1 + v->heave_added_mass), v->density * v->gravity * v->waterplane_area,
                              v->heave_damping, m->place[HEAVE] + water.height, m->rate[HEAVE], loads[HEAVE]);
    d.rate[PITCH] = oscillate(v->mass * v->pitch_radius * v->pitch_radius, weight * v->longitudinal_gm,
                              v->pitch_damping, m->place[PITCH] - water.ahead, m->rate[PITCH], loads[PITCH]);
    d.rate[ROLL] = oscillate(v->mass * v->roll_radius * v->roll_radius, weight * v->gm, v->roll_damping,
                             m->place[ROLL] + water.abeam, m->rate[ROLL], loads[ROLL]);
    return d;
}

static Motion moved(Motion m, const Motion *d, double duration) {
    for (int i = 0; i < MOTIONS; i++) {
        m.place[i] += d->place[i] * duration;
        m.rate[i] += d->rate[i] * duration;
    }
    return m;
}

static Motion runge_kutta(const Variables *v, Motion m, double time, double h) {
    static const double nodes[] = {0, 0.5, 0.5, 1}, weights[] = {1. / 6, 1. / 3, 1. / 3, 1. / 6};
    Motion end = m, d = {{0}, {0}};
    for (int stage = 0; stage < 4; stage++) {
        const Motion trial = moved(m, &d, nodes[stage] * h);
        d = change(v, &trial, time + nodes[stage] * h);
        end = moved(end, &d, weights[stage] * h);
    }
    return end;
}

static void show(Variables *v, const Motion *m, double time) {
    const Head at = head(v, m, 1);
    const double pitching = m->rate[PITCH], rolling = m->rate[ROLL];
    for (int i = 0; i < MOTIONS; i++) {
        v->place[i] = m->place[i];
        v->rate[i] = m->rate[i];
    }
    v->head_x = at.place.x;
    v->head_y = at.place.y;
    v->head_z = at.place.z;
    v->head_u = m->rate[SURGE] + at.by_pitch.x * pitching + at.by_roll.x * rolling;
    v->head_v = at.by_roll.y * rolling;
    v->head_w = m->rate[HEAVE] + at.by_pitch.z * pitching + at.by_roll.z * rolling;
    v->speed = m->rate[SURGE];
    v->heave = m->place[HEAVE];
    v->pitch = m->place[PITCH] / RADIANS;
    v->roll = m->place[ROLL] / RADIANS;
    v->elevation = surface(v, m->place[SURGE], time).elevation;
}

static void follow_mean(Variables *v, double share) {
    const double force[] = {v->force_x, v->force_y, v->force_z};
    for (int i = 0; i < 3; i++) v->mean_force[i] += share * (force[i] - v->mean_force[i]);
}

const char *model_start(Variables *v) {
    const double most = sizeof v->wave_phase / sizeof v->wave_phase[0];
    const double sizes[] = {v->mass, v->waterplane_area, v->gm, v->longitudinal_gm, v->roll_radius, v->pitch_radius,
                            v->peak_period, v->gravity, v->density, v->averaging_time};
    for (size_t i = 0; i < sizeof sizes / sizeof sizes[0]; i++)
        if (!(sizes[i] > 0)) return "masses, areas, radii, periods and metacentric heights must be above zero";
    if (!(v->significant_height >= 0)) return "significant_height cannot be below zero";
    if (!(v->components >= 1 && v->components <= most) || v->components != floor(v->components))
        return "components must be a whole number from 1 to 64";
    if (!(v->seed >= 0 && v->seed < 1e15)) return "seed must be from 0 to 1e15";
    if (v->gears != 1 && v->gears != 2) return "gears must be 1 or 2";
    const Motion start = {{0, 0, 0, v->first_roll * RADIANS}, {v->first_speed, 0, 0, 0}};
    make_waves(v);
    follow_mean(v, 1);
    show(v, &start, v->time);
    return NULL;
}

void model_step(Variables *v, double time, double duration) {
    const double count = ceil(duration / LONGEST_STEP), h = duration / count;
    Motion m;
    for (int i = 0; i < MOTIONS; i++) {
        m.place[i] = v->place[i];
        m.rate[i] = v->rate[i];
    }
    for (double done = 0; done < count; done++) {
        m = runge_kutta(v, m, time + done * h, h);
        follow_mean(v, -expm1(-h / v->averaging_time));
    }
    show(v, &m, time + duration);
}
