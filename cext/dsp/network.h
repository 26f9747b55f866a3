/* The layers of the guides. network.pyx says how they are joined. */
#include "dsp/simd.h"

#define DENSE_ROWS 64 /* outputs that a dense layer works on at once */
#define FETCH_AHEAD 512 /* words of weights; between two callbacks they leave the caches */
/* Of an LSTM's cell. One that has counted through minutes of an odd signal would need as long to
 * come back. */
#define CELL_BOUND 12

/* One vector to another. Fetching its weights takes longer than multiplying by them, so each is a
 * byte: so many of its output's steps above that output's least weight. They lie
 * [block of DENSE_ROWS outputs][input][DENSE_ROWS / 4]: byte k of word i belongs to output
 * i + k DENSE_ROWS / 4 of the block. */
typedef struct {
    int inputs, outputs; /* outputs are a multiple of DENSE_ROWS */
    const int32_t *weights;
    const float *step, *least, *bias;
} Dense;

/* The same small layer in every band. Its input and output are [channel][band]. */
typedef struct {
    int inputs, outputs;  /* outputs are a multiple of four */
    int bands;            /* a multiple of TILE */
    const float *weights; /* [output / 4][input][output % 4] */
    float *bias;          /* [output], or if `banded` [output][band] */
    int banded;
} Shared;

/* Byte k of each word, times 256^k unless it is the last. That spares a shift. */
INLINE vec byte_of(ivec words, const int k) {
    typedef uint32_t uvec __attribute__((vector_size(sizeof(vec))));
    return __builtin_convertvector(k < 3 ? words & (255 << 8 * k) : (ivec)((uvec)words >> 24), vec);
}

KERNEL(void, run_dense, (const Dense *layer, const float *x, float *y)) {
    enum { WORDS = DENSE_ROWS / 4, VECTORS = 2 };
    float total = 0;
    for (int i = 0; i < layer->inputs; i++) total += x[i];
    for (int block = 0; block < layer->outputs; block += DENSE_ROWS)
        for (int first = 0; first < WORDS; first += VECTORS * LANES) {
            const int32_t *words = layer->weights + (size_t)block / 4 * layer->inputs + first;
            vec sum[VECTORS][4] = {{{0}}};
            for (int i = 0; i < layer->inputs; i++, words += WORDS) {
                __builtin_prefetch(words + FETCH_AHEAD);
                UNROLLED for (int v = 0; v < VECTORS; v++)
                    UNROLLED for (int k = 0; k < 4; k++)
                        sum[v][k] += x[i] * byte_of(((const ivec *)words)[v], k);
            }
            UNROLLED for (int v = 0; v < VECTORS; v++)
                UNROLLED for (int k = 0; k < 4; k++) {
                    int row = block + k * WORDS + first + v * LANES;
                    vec steps = sum[v][k] / (float)(1 << 8 * (k % 3));
                    vec least = total * load(layer->least + row) + load(layer->bias + row);
                    store(y + row, steps * load(layer->step + row) + least);
                }
        }
}

/* Four outputs in so many vectors of bands. Three vectors fill the registers. */
INLINE void shared_step(const Shared *layer, const float *x, float *y, int output, int band,
                        const int vectors) {
    const int bands = layer->bands, first = output * bands + band;
    const float *weights = layer->weights + output * layer->inputs;
    vec sum[4][3];
    UNROLLED for (int o = 0; o < 4; o++)
        UNROLLED for (int k = 0; k < vectors; k++)
            sum[o][k] = layer->banded ? load(layer->bias + first + o * bands + k * LANES)
                                      : splat(layer->bias[output + o]);
    x += band;
    for (int i = 0; i < layer->inputs; i++, x += bands, weights += 4) {
        __builtin_prefetch(weights + FETCH_AHEAD);
        UNROLLED for (int o = 0; o < 4; o++)
            UNROLLED for (int k = 0; k < vectors; k++) sum[o][k] += weights[o] * load(x + k * LANES);
    }
    UNROLLED for (int o = 0; o < 4; o++)
        UNROLLED for (int k = 0; k < vectors; k++)
            store(y + first + o * bands + k * LANES, sum[o][k]);
}

KERNEL(void, run_shared, (const Shared *layer, const float *x, float *y)) {
    for (int output = 0; output < layer->outputs; output += 4) {
        int band = 0;
        for (; band + 3 * LANES <= layer->bands; band += 3 * LANES)
            shared_step(layer, x, y, output, band, 3);
        for (; band < layer->bands; band += LANES) shared_step(layer, x, y, output, band, 1);
    }
}

KERNEL(void, rectify, (float *x, int count)) {
    for (int i = 0; i < count; i += LANES) store(x + i, vmax(load(x + i), splat(0)));
}

/* sigmoid(gate) tanh(x), with one division. Beyond these bounds both are flat. */
INLINE vec gated_tanh(vec gate, vec x) {
    vec fall = vexp(vmin(-2 * x, splat(40)));
    return (1 - fall) / ((1 + fall) * (1 + vexp(vmin(-gate, splat(40)))));
}

/* An LSTM's step (Hochreiter and Schmidhuber, 1997). `gates` is [input, forget, new, output][count].
 * In one loop, the chain of exponentials and divisions would be too long for its steps to overlap. */
KERNEL(void, update_cells, (const float *gates, float *cell, float *hidden, int count)) {
    for (int i = 0; i < count; i += LANES) {
        vec kept = load(cell + i) * vsigmoid(load(gates + count + i));
        vec new = gated_tanh(load(gates + i), load(gates + 2 * count + i));
        store(cell + i, vmin(vmax(kept + new, splat(-CELL_BOUND)), splat(CELL_BOUND)));
    }
    for (int i = 0; i < count; i += LANES)
        store(hidden + i, gated_tanh(load(gates + 3 * count + i), load(cell + i)));
}
