/* The layers of the guides. network.pyx says how they are joined. */
#include "dsp/simd.h"

#define DENSE_ROWS 64 /* outputs that a dense layer works on at once */
/* Of an LSTM's cell. One that has counted through minutes of an odd signal would need as long to
 * come back. */
#define CELL_BOUND 12

/* One vector to another. Fetching its weights takes longer than multiplying by them, so they are
 * bfloat16. They lie [block of DENSE_ROWS outputs][input][DENSE_ROWS / 2]: word i holds output i of
 * the block in its upper half, and output i + DENSE_ROWS / 2 in its lower. */
typedef struct {
    int inputs, outputs; /* outputs are a multiple of DENSE_ROWS */
    const int32_t *weights;
    const float *bias;
} Dense;

/* The same small layer in every band. Its input and output are [channel][band]. */
typedef struct {
    int inputs, outputs;  /* outputs are a multiple of four */
    int bands;            /* a multiple of TILE */
    const float *weights; /* [input][output] */
    float *bias;          /* [output][band] */
} Shared;

KERNEL(void, run_dense, (const Dense *layer, const float *x, float *y)) {
    enum { HALF = DENSE_ROWS / 2, VECTORS = 4 };
    typedef uint32_t uvec __attribute__((vector_size(sizeof(vec))));
    for (int block = 0; block < layer->outputs; block += DENSE_ROWS)
        for (int first = 0; first < HALF; first += VECTORS * LANES) {
            const int32_t *words = layer->weights + (size_t)block / 2 * layer->inputs + first;
            vec upper[VECTORS] = {{0}}, lower[VECTORS] = {{0}};
            for (int i = 0; i < layer->inputs; i++, words += HALF)
                UNROLLED for (int k = 0; k < VECTORS; k++) {
                    uvec pair = ((const uvec *)words)[k];
                    upper[k] += x[i] * (vec)(pair & 0xffff0000u);
                    lower[k] += x[i] * (vec)(pair << 16);
                }
            UNROLLED for (int k = 0; k < VECTORS; k++) {
                int row = block + first + k * LANES;
                store(y + row, upper[k] + load(layer->bias + row));
                store(y + row + HALF, lower[k] + load(layer->bias + row + HALF));
            }
        }
}

/* Four outputs in so many vectors of bands. Three vectors fill the registers. */
INLINE void shared_step(const Shared *layer, const float *x, float *y, int output, int band,
                        const int vectors) {
    const int bands = layer->bands, first = output * bands + band;
    const float *weights = layer->weights + output;
    vec sum[4][3];
    UNROLLED for (int o = 0; o < 4; o++)
        UNROLLED for (int k = 0; k < vectors; k++)
            sum[o][k] = load(layer->bias + first + o * bands + k * LANES);
    x += band;
    for (int i = 0; i < layer->inputs; i++, x += bands, weights += layer->outputs)
        UNROLLED for (int o = 0; o < 4; o++)
            UNROLLED for (int k = 0; k < vectors; k++) sum[o][k] += weights[o] * load(x + k * LANES);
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
