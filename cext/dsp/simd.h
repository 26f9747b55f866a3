/* Vector code, written once for every width.
 *
 * The kernels of a module NAME.pyx stand in NAME.h beside it. Cython includes that header, which
 * gives the portable build (four lanes: SSE2, NEON). On x86-64 setup.py compiles it a second time
 * with SIMD_WIDE (eight lanes: AVX2, FMA), and each KERNEL picks its version when the module loads.
 *
 * Arrays are padded to a multiple of TILE floats, so loops step by LANES and have no tail.
 *
 * A header whose kernels can take two tiles at once declares them all as KERNEL16. It is compiled a
 * third time, with SIMD_WIDEST (sixteen lanes: AVX-512). Such kernels are for learners, since some
 * processors pause when they first meet one.
 */
#ifndef STREAMSEP_SIMD_H
#define STREAMSEP_SIMD_H

#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* <immintrin.h> takes GCC a second to read, so the few wide operations below are builtins. */
#if defined(SIMD_WIDEST)
#include <immintrin.h>
#elif defined(SIMD_WIDE) && defined(__clang__)
#include <immintrin.h>
#define WIDE(operation) _mm256_##operation##_ps
#elif defined(__x86_64__)
#include <xmmintrin.h>
#define WIDE(operation) __builtin_ia32_##operation##ps256
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

#define TILE 8
#if defined(SIMD_WIDEST)
#define LANES 16
#elif defined(SIMD_WIDE)
#define LANES 8
#else
#define LANES 4
#endif

#define INLINE static inline __attribute__((always_inline, unused))
#define UNROLLED _Pragma("GCC unroll 16")

/* The most lanes that this processor runs. STREAMSEP_SIMD=portable or avx2 makes them fewer. */
INLINE int simd_lanes(void) {
#if defined(__x86_64__)
    const char *asked = getenv("STREAMSEP_SIMD");
    if (asked && !strcmp(asked, "portable")) return 4;
    __builtin_cpu_init();
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return 4;
    if (asked && !strcmp(asked, "avx2")) return 8;
    return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") ? 16 : 8;
#else
    return 4;
#endif
}

/* The portable build, where it is only a stand-by for the wide one, is not worth the time that
 * optimising it takes. */
#if defined(SIMD_STANDBY) && !defined(__clang__)
#define PORTABLE __attribute__((optimize("Og"))) static
#else
#define PORTABLE static
#endif

/* KERNEL(void, scale, (float *x, int n)) { ... } defines scale(x, n). */
#define HIDDEN __attribute__((visibility("hidden")))
#if defined(SIMD_WIDEST)
#define KERNEL16(type, name, parameters) HIDDEN type name##_widest parameters
#elif defined(SIMD_WIDE)
#define KERNEL(type, name, parameters) HIDDEN type name##_wide parameters
#define KERNEL16 KERNEL
#elif defined(SIMD_DISPATCH)
#define DISPATCHED(type, name, parameters, widest)                                \
    HIDDEN type name##_wide parameters, widest parameters;                        \
    static type name##_portable parameters;                                       \
    static type(*name) parameters;                                                \
    __attribute__((constructor)) static void choose_##name(void) {                \
        int lanes = simd_lanes();                                                 \
        name = lanes == 16 ? widest : lanes == 8 ? name##_wide : name##_portable; \
    }                                                                             \
    PORTABLE type name##_portable parameters
#define KERNEL(type, name, parameters) DISPATCHED(type, name, parameters, name##_wide)
#define KERNEL16(type, name, parameters) DISPATCHED(type, name, parameters, name##_widest)
#else
#define KERNEL(type, name, parameters) __attribute__((unused)) static type name parameters
#define KERNEL16 KERNEL
#endif

typedef float vec __attribute__((vector_size(4 * LANES)));
typedef int32_t ivec __attribute__((vector_size(4 * LANES))); /* also what a comparison yields */
typedef float unaligned_vec __attribute__((vector_size(4 * LANES), aligned(4)));

INLINE vec load(const float *from) { return *(const unaligned_vec *)from; }
/* For what several instructions use: GCC would have each of them fetch it. */
INLINE vec load_once(const float *from) { return *(const volatile unaligned_vec *)from; }
INLINE void store(float *to, vec x) { *(unaligned_vec *)to = x; }
INLINE vec splat(float x) { return x - (vec){0}; }
INLINE vec choose(ivec when, vec yes, vec no) {
    return (vec)((when & (ivec)yes) | (~when & (ivec)no));
}

/* vmax(x, floor) and vmin(x, top) give the bound where x is NaN. */
#if defined(SIMD_WIDEST)
INLINE vec vsqrt(vec x) { return _mm512_sqrt_ps(x); }
INLINE vec vmax(vec x, vec y) { return _mm512_max_ps(x, y); }
INLINE vec vmin(vec x, vec y) { return _mm512_min_ps(x, y); }
#elif defined(SIMD_WIDE)
INLINE vec vsqrt(vec x) { return WIDE(sqrt)(x); }
INLINE vec vmax(vec x, vec y) { return WIDE(max)(x, y); }
INLINE vec vmin(vec x, vec y) { return WIDE(min)(x, y); }
#elif defined(__x86_64__)
INLINE vec vsqrt(vec x) { return _mm_sqrt_ps(x); }
INLINE vec vmax(vec x, vec y) { return _mm_max_ps(x, y); }
INLINE vec vmin(vec x, vec y) { return _mm_min_ps(x, y); }
#elif defined(__aarch64__)
INLINE vec vsqrt(vec x) { return vsqrtq_f32(x); }
INLINE vec vmax(vec x, vec y) { return vmaxnmq_f32(x, y); }
INLINE vec vmin(vec x, vec y) { return vminnmq_f32(x, y); }
#else
INLINE vec vsqrt(vec x) { return (vec){sqrtf(x[0]), sqrtf(x[1]), sqrtf(x[2]), sqrtf(x[3])}; }
INLINE vec vmax(vec x, vec y) { return choose(x > y, x, y); }
INLINE vec vmin(vec x, vec y) { return choose(x < y, x, y); }
#endif

/* 1 / x, to four digits or better. */
INLINE vec rough_inverse(vec x) {
#if defined(SIMD_WIDEST)
    return _mm512_rcp14_ps(x);
#else
    return 1 / x;
#endif
}

INLINE float vsum(vec x) {
#if defined(SIMD_WIDEST)
    __m256 eight = _mm512_castps512_ps256(x) + _mm512_extractf32x8_ps(x, 1);
    __m128 half = _mm256_castps256_ps128(eight) + _mm256_extractf128_ps(eight, 1);
#elif defined(SIMD_WIDE)
    __m128 half = __builtin_ia32_vextractf128_ps256(x, 0) + __builtin_ia32_vextractf128_ps256(x, 1);
#else
    vec half = x;
#endif
    return (half[0] + half[2]) + (half[1] + half[3]);
}

/* 0, 1, 2, ... */
INLINE ivec lane_numbers(void) {
#if LANES == 16
    return (ivec){0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
#elif LANES == 8
    return (ivec){0, 1, 2, 3, 4, 5, 6, 7};
#else
    return (ivec){0, 1, 2, 3};
#endif
}

/* Lanes of a, then b, picked by number. One or two instructions where `from` is constant. */
INLINE vec shuffle(vec a, vec b, ivec from) {
#if defined(__clang__)
    vec picked = a;
    UNROLLED for (int i = 0; i < LANES; i++)
        picked[i] = from[i] < LANES ? a[from[i] % LANES] : b[from[i] % LANES];
    return picked;
#else
    return __builtin_shuffle(a, b, from);
#endif
}

INLINE vec reversed(vec x) { return shuffle(x, x, LANES - 1 - lane_numbers()); }

/* Within each four lanes: the even or the odd ones of a, then those of b. */
INLINE vec alternate(vec a, vec b, const int odd) {
    ivec i = lane_numbers();
    return shuffle(a, b, i / 4 * 4 + i % 2 * 2 + i / 2 % 2 * LANES + odd);
}

/* e^x with x held between -87 and 87; relative error about 1e-6. */
INLINE vec vexp(vec x) {
    x = vmin(vmax(x, splat(-87)), splat(87));
    ivec biased = __builtin_convertvector(x * 1.44269504f + 127.5f, ivec);
    vec r = x - 0.69314718f * __builtin_convertvector(biased - 127, vec);
    vec tail = 1.f / 24 + r * (1.f / 120 + r * (1.f / 720));
    return (1 + r * (1 + r * (0.5f + r * (1.f / 6 + r * tail)))) * (vec)(biased << 23);
}

INLINE vec vsigmoid(vec x) { return 1 / (1 + vexp(-x)); }

/* log x, for a positive and normal x; absolute error about 1e-6. */
INLINE vec vlog(vec x) {
    ivec exponent = ((ivec)x - 0x3f3504f3) >> 23; /* leaves a factor from sqrt(1/2) to sqrt(2) */
    vec factor = (vec)((ivec)x - exponent * (1 << 23));
    vec r = (factor - 1) / (factor + 1), square = r * r;
    return 0.69314718f * __builtin_convertvector(exponent, vec) +
           r * (2 + square * (2.f / 3 + square * (2.f / 5 + square * (2.f / 7))));
}

/* Complex numbers, one to a lane. In memory real and imaginary parts lie in separate arrays. */
typedef struct {
    vec re, im;
} cvec;

INLINE cvec cload(const float *re, const float *im) { return (cvec){load(re), load(im)}; }
INLINE cvec cload_once(const float *re, const float *im) {
    return (cvec){load_once(re), load_once(im)};
}
INLINE void cstore(float *re, float *im, cvec x) { store(re, x.re), store(im, x.im); }
INLINE cvec cplus(cvec a, cvec b) { return (cvec){a.re + b.re, a.im + b.im}; }
INLINE cvec cminus(cvec a, cvec b) { return (cvec){a.re - b.re, a.im - b.im}; }
INLINE cvec cscale(cvec a, vec by) { return (cvec){a.re * by, a.im * by}; }
INLINE cvec conjugate(cvec a) { return (cvec){a.re, -a.im}; }
INLINE vec cpower(cvec a) { return a.re * a.re + a.im * a.im; }
INLINE cvec cchoose(ivec when, cvec yes, cvec no) {
    return (cvec){choose(when, yes.re, no.re), choose(when, yes.im, no.im)};
}
INLINE cvec ctimes(cvec a, cvec b) {
    return (cvec){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}
/* sum + a b */
INLINE cvec cfma(cvec a, cvec b, cvec sum) {
    return (cvec){sum.re + a.re * b.re - a.im * b.im, sum.im + a.re * b.im + a.im * b.re};
}

#endif
