/* A LADSPA plugin that passes its input until a sample exceeds 100, and from then on yields NaN
 * until it is activated again. With OPENING defined, that is what loading it does. */
#include <ladspa.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

typedef struct { float *port[2]; int upset; } Moody;

int alive;

static void *create(const LADSPA_Descriptor *self, unsigned long rate) {
    if (rate < 16000) return NULL;
    alive++;
    return calloc(1, sizeof(Moody));
}
static void join(void *self, unsigned long port, float *data) { ((Moody *)self)->port[port] = data; }
static void activate(void *self) { ((Moody *)self)->upset = 0; }
static void destroy(void *self) { alive--, free(self); }

static void run(void *self, unsigned long frames) {
    Moody *moody = self;
    for (unsigned long i = 0; i < frames; i++) {
        moody->upset |= moody->port[0][i] > 100;
        moody->port[1][i] = moody->upset ? NAN : moody->port[0][i];
    }
}

static const int kinds[] = {LADSPA_PORT_AUDIO | LADSPA_PORT_INPUT,
                            LADSPA_PORT_AUDIO | LADSPA_PORT_OUTPUT};
static const char *const names[] = {"In", "Out"};
static const LADSPA_PortRangeHint hints[2];
static const LADSPA_Descriptor moody = {
    .Label = LABEL, .Name = "Moody \033[31m", .PortCount = 2, .PortDescriptors = kinds,
    .PortNames = names, .PortRangeHints = hints, .instantiate = create, .connect_port = join,
    .activate = activate, .run = run, .cleanup = destroy,
};

const LADSPA_Descriptor *ladspa_descriptor(unsigned long index) {
#ifdef OPENING
    OPENING;
#endif
    return index ? NULL : &moody;
}
