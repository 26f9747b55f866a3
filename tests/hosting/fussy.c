/* LADSPA stand-ins with the ports and the rules of two denoisers. They only delay, at 48 kHz alone.
 *
 * deep_filter_mono answers 20 ms late. It queues each new value of its control, 32 deep, and takes
 * one off for each block. A run that is not whole blocks of 480 frames, or a full queue, would make
 * the original wait; it then adds a block of delay, as this one does.
 *
 * noise_suppressor_mono answers 20 ms late, and later by its retroactive grace. Runs that are not
 * whole blocks add one more. Neither has a port for its latency. */
#include <ladspa.h>
#include <stdlib.h>

enum { BLOCK = 480, QUEUE = 32, LENGTH = 1 << 16 };

typedef struct { float *port[3], line[LENGTH], seen; int newest, queued, stalls; } Fussy;

static void *create(const LADSPA_Descriptor *self, unsigned long rate) {
    return rate == 48000 ? calloc(1, sizeof(Fussy)) : NULL;
}
static void join(void *self, unsigned long port, float *data) { ((Fussy *)self)->port[port] = data; }

static void delay(Fussy *f, unsigned long frames, int blocks) {
    for (unsigned long i = 0; i < frames; i++) {
        f->line[++f->newest & (LENGTH - 1)] = f->port[0][i];
        f->port[1][i] = f->line[(f->newest - blocks * BLOCK) & (LENGTH - 1)];
    }
}

static void deep_filter(void *self, unsigned long frames) {
    Fussy *f = self;
    f->queued += *f->port[2] != f->seen, f->seen = *f->port[2];
    f->stalls += frames % BLOCK || f->queued > QUEUE;
    if (f->queued && frames >= BLOCK) f->queued--;
    delay(f, frames, 2 + f->stalls);
}

static void suppress(void *self, unsigned long frames) {
    Fussy *f = self;
    f->stalls |= frames % BLOCK != 0;
    delay(f, frames, 2 + (int)*f->port[2] / 10 + f->stalls);
}

static const int kinds[] = {LADSPA_PORT_AUDIO | LADSPA_PORT_INPUT,
                            LADSPA_PORT_AUDIO | LADSPA_PORT_OUTPUT,
                            LADSPA_PORT_CONTROL | LADSPA_PORT_INPUT};
static const char *const names[][3] = {{"Audio In", "Audio Out", "Attenuation Limit (dB)"},
                                       {"Input", "Output", "Retroactive VAD Grace (ms)"}};
#define BOUNDED LADSPA_HINT_BOUNDED_BELOW | LADSPA_HINT_BOUNDED_ABOVE
static const LADSPA_PortRangeHint hints[][3] = {
    {{0}, {0}, {BOUNDED | LADSPA_HINT_DEFAULT_MAXIMUM, 0, 100}},
    {{0}, {0}, {BOUNDED | LADSPA_HINT_INTEGER | LADSPA_HINT_DEFAULT_MIDDLE, 0, 200}},
};
#define PLUGIN(k, label, function)                                                          \
    {.Label = label, .Name = label, .PortCount = 3, .PortDescriptors = kinds,               \
     .PortNames = names[k], .PortRangeHints = hints[k], .instantiate = create,              \
     .connect_port = join, .run = function, .cleanup = free}
static const LADSPA_Descriptor plugins[] = {PLUGIN(0, "deep_filter_mono", deep_filter),
                                            PLUGIN(1, "noise_suppressor_mono", suppress)};

const LADSPA_Descriptor *ladspa_descriptor(unsigned long k) { return k < 2 ? plugins + k : NULL; }
