/* Loops over rows of floats, with one entry for each terminal, padded to a multiple of LANES.
 *
 * They are in C so that each can be compiled for two widths of vector. Sums run lane by lane in a
 * fixed order, so every CPU gives the same result.
 */
#include <stddef.h>

#define LANES 8

#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && !MPBH_DEBUG
#define ROW_LOOP __attribute__((target_clones("avx2", "default"))) static
#else
#define ROW_LOOP static
#endif

/* The minimum, rounded off by a parabola where a and b are less than `blur` apart. */
static inline float soft_min(float a, float b, float blur, float curvature) {
    float low = a < b ? a : b, high = a > b ? a : b;
    float overlap = blur - (high - low);
    overlap += __builtin_fabsf(overlap); /* twice its positive part, without a branch */
    return low - overlap * overlap * curvature;
}

static inline float curvature_of(float blur) { return 0.0625f / blur; }

ROW_LOOP void row_sum(float *out, const float *a, const float *b, size_t width) {
    _Pragma("GCC ivdep") for (size_t t = 0; t < width; t++) out[t] = a[t] + b[t];
}

ROW_LOOP void row_min(float *out, const float *a, const float *b, float blur, size_t width) {
    float curvature = curvature_of(blur);
    _Pragma("GCC ivdep") for (size_t t = 0; t < width; t++)
        out[t] = soft_min(a[t], b[t], blur, curvature);
}

ROW_LOOP void row_min_sum(float *out, const float *rival, const float *a, const float *b,
                          float blur, size_t width) {
    float curvature = curvature_of(blur);
    _Pragma("GCC ivdep") for (size_t t = 0; t < width; t++)
        out[t] = soft_min(rival[t], a[t] + b[t], blur, curvature);
}

ROW_LOOP void row_less_both(float *out, const float *whole, const float *a, const float *b,
                            size_t width) {
    _Pragma("GCC ivdep") for (size_t t = 0; t < width; t++) out[t] = whole[t] - a[t] - b[t];
}

/* How much of the row lies above `level`, and in how many entries. */
ROW_LOOP float row_excess(const float *row, float level, int *count, size_t width) {
    float sums[LANES] = {0};
    int counts[LANES] = {0};
    for (size_t t = 0; t < width; t += LANES) {
        _Pragma("GCC unroll 1") for (size_t lane = 0; lane < LANES; lane++) {
            float above = row[t + lane] - level;
            sums[lane] += above + __builtin_fabsf(above);
            counts[lane] += above > 0;
        }
    }
    *count = 0;
    for (size_t lane = 0; lane < LANES; lane++) *count += counts[lane];
    return 0.5f * (((sums[0] + sums[4]) + (sums[2] + sums[6])) +
                   ((sums[1] + sums[5]) + (sums[3] + sums[7])));
}

/* A price's last change, carried further by no more than `most`. */
static inline float run_on(float change, float momentum, float most) {
    float further = momentum * change;
    further = further < most ? further : most;
    return further > -most ? further : -most;
}

/* Prices become the bids above `level`; `ahead` carries their change further. */
ROW_LOOP void row_reprice(float *prices, float *ahead, const float *bids, float level,
                          float momentum, float most, size_t width) {
    _Pragma("GCC ivdep") for (size_t t = 0; t < width; t++) {
        float above = bids[t] - level, price = 0.5f * (above + __builtin_fabsf(above));
        ahead[t] = price + run_on(price - prices[t], momentum, most);
        prices[t] = price;
    }
}
