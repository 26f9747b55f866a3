/* An LV2 plugin that holds its host to every feature that it requires.
 *
 * out = (in, `latency` frames late) * sign * scale * state + side + worked
 *
 * `state` is restored. Each `kick` asks the worker to add 1 to `worked`. A host that breaks a rule,
 * or a sample over 100, makes it put out NaN until it is activated again. */
#include <lv2/atom/atom.h>
#include <lv2/buf-size/buf-size.h>
#include <lv2/core/lv2_util.h>
#include <lv2/log/log.h>
#include <lv2/options/options.h>
#include <lv2/state/state.h>
#include <lv2/worker/worker.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { IN, SIDE, OUT, SCALE, SIGN, KICK, LATENCY, FRAMES, EVENTS, NOTIFY, VOLTAGE, PORTS = 32 };
enum { LATE = 5, NOTIFY_BYTES = 100000 };

typedef struct {
    float *port[PORTS], line[LATE], state, worked;
    LV2_URID_Map *map;
    LV2_Worker_Schedule *worker;
    int least, most, place, upset, unfinished;
} Plugin;

int alive;

static LV2_URID urid(Plugin *p, const char *uri) { return p->map->map(p->map->handle, uri); }

static LV2_Handle create(const LV2_Descriptor *self, double rate, const char *bundle,
                         const LV2_Feature *const *features) {
    Plugin p = {.map = lv2_features_data(features, LV2_URID__map),
                .worker = lv2_features_data(features, LV2_WORKER__schedule)};
    LV2_URID_Unmap *unmap = lv2_features_data(features, LV2_URID__unmap);
    LV2_Log_Log *log = lv2_features_data(features, LV2_LOG__log);
    const LV2_Options_Option *option = lv2_features_data(features, LV2_OPTIONS__options);
    for (; option->key; option++) {
        const char *key = unmap->unmap(unmap->handle, option->key);
        if (!strcmp(key, LV2_BUF_SIZE__minBlockLength)) p.least = *(const int *)option->value;
        if (!strcmp(key, LV2_BUF_SIZE__maxBlockLength)) p.most = *(const int *)option->value;
    }
    log->printf(log->handle, urid(&p, LV2_LOG__Note), "chatter\n");
    puts("hello");
    if (rate > 48000) {
        log->printf(log->handle, urid(&p, LV2_LOG__Error), "%d is the most\n", 48000);
        return NULL;
    }
    alive++;
    return memcpy(malloc(sizeof p), &p, sizeof p);
}

static void join(LV2_Handle self, uint32_t port, void *data) { ((Plugin *)self)->port[port] = data; }
static void activate(LV2_Handle self) { ((Plugin *)self)->upset = 0; }
static void destroy(LV2_Handle self) { alive--, free(self); }

static void run(LV2_Handle self, uint32_t frames) {
    Plugin *p = self;
    LV2_Atom *events = (LV2_Atom *)p->port[EVENTS], *notify = (LV2_Atom *)p->port[NOTIFY];
    p->upset |= frames < p->least || frames > p->most || p->unfinished++;
    p->upset |= events->size != 8 || events->type != urid(p, LV2_ATOM__Sequence);
    p->upset |= notify->size < NOTIFY_BYTES || p->port[VOLTAGE][frames - 1] != 3;
    notify->size = 8;
    if (*p->port[KICK]) p->worker->schedule_work(p->worker->handle, sizeof(float), p->port[KICK]);
    float gain = *p->port[SIGN] * *p->port[SCALE] * p->state;
    for (uint32_t i = 0; i < frames; i++, p->place = (p->place + 1) % LATE) {
        p->upset |= p->port[IN][i] > 100;
        p->port[OUT][i] = p->upset ? NAN : p->line[p->place] * gain + p->port[SIDE][i] + p->worked;
        p->line[p->place] = p->port[IN][i];
    }
    *p->port[LATENCY] = LATE, *p->port[FRAMES] = frames;
}

static LV2_Worker_Status work(LV2_Handle self, LV2_Worker_Respond_Function respond,
                              LV2_Worker_Respond_Handle to, uint32_t size, const void *data) {
    free(memset(malloc(64), 0, 64)); /* so that work in the callback would be caught */
    return respond(to, size, data);
}
static LV2_Worker_Status take(LV2_Handle self, uint32_t size, const void *data) {
    return ((Plugin *)self)->worked += *(const float *)data, 0;
}
static LV2_Worker_Status finish(LV2_Handle self) { return ((Plugin *)self)->unfinished = 0; }

/* The state is a file that holds a number. */
static LV2_State_Status restore(LV2_Handle self, LV2_State_Retrieve_Function retrieve,
                                LV2_State_Handle from, uint32_t flags,
                                const LV2_Feature *const *features) {
    size_t size;
    uint32_t type;
    LV2_State_Map_Path *paths = lv2_features_data(features, LV2_STATE__mapPath);
    const char *name = retrieve(from, urid(self, "urn:test:file"), &size, &type, &flags);
    char *path = paths->absolute_path(paths->handle, name);
    FILE *file = fopen(path, "r");
    int count = fscanf(file, "%f", &((Plugin *)self)->state);
    return free(path), fclose(file), count != 1;
}

static const void *extension(const char *uri) {
    static const LV2_Worker_Interface worker = {work, take, finish};
    static const LV2_State_Interface state = {NULL, restore};
    if (!strcmp(uri, LV2_WORKER__interface)) return &worker;
    return strcmp(uri, LV2_STATE__interface) ? NULL : &state;
}

static const LV2_Descriptor plugin = {"urn:test:demanding", create,  join,     activate, run,
                                      NULL,                 destroy, extension};

const LV2_Descriptor *lv2_descriptor(uint32_t index) { return index ? NULL : &plugin; }
