/* The plain rule, written as a researcher would write it for speed: an inlined
   xoshiro256++, opinion and age packed in one word, p in a table, N attempts a step,
   and a stop at consensus if there is no noise.
   For the benchmark only; the package does not ship it. */
#include <stdint.h>
#include <stdlib.h>

typedef struct { uint64_t a, b, c, d; } Stream;

static inline uint64_t rotate(uint64_t x, int by) { return x << by | x >> (64 - by); }

static inline uint64_t bits(Stream *s) {
    uint64_t result = rotate(s->a + s->d, 23) + s->a, shifted = s->b << 17;
    s->c ^= s->a; s->d ^= s->b; s->b ^= s->c; s->a ^= s->d;
    s->c ^= shifted; s->d = rotate(s->d, 45);
    return result;
}

static inline uint32_t below(Stream *s, uint32_t size) {
    return (uint32_t)(((unsigned __int128)bits(s) * size) >> 64);
}

static inline double uniform(Stream *s) { return (int64_t)(bits(s) >> 11) * 0x1p-53; }

/* Returns the final number of agents at +1. indptr is NULL on the complete graph,
   and p must cover every age that can be reached. It holds noise / 2 + (1 - noise) p_i,
   so that one coin serves for both kinds of flip. */
int64_t run(int64_t n, int64_t up, int64_t steps, int64_t may_stop, double noise,
            const double *p, const int64_t *indptr, const int32_t *indices,
            const uint64_t *seed) {
    Stream s = {seed[0], seed[1], seed[2], seed[3]};
    uint32_t *cells = calloc(n, sizeof *cells);
    for (int64_t placed = 0; placed < up;) {
        uint32_t agent = below(&s, n);
        placed += !cells[agent];
        cells[agent] = 1;
    }
    for (int64_t step = 0; step < steps; step++) {
        if (may_stop && !noise && (up == 0 || up == n)) break;
        for (int64_t attempt = 0; attempt < n; attempt++) {
            uint32_t agent = below(&s, n), cell = cells[agent], other;
            cells[agent] = cell + 2;
            double coin = uniform(&s);
            if (coin >= p[cell >> 1]) continue;
            if (indptr) {
                other = indices[indptr[agent] + below(&s, indptr[agent + 1] - indptr[agent])];
            } else {
                other = below(&s, n - 1);
                other += other >= agent;
            }
            if ((cell ^ cells[other]) & 1 || (noise && coin < noise / 2)) {
                cells[agent] = ~cell & 1;
                up += cell & 1 ? -1 : 1;
            }
        }
    }
    free(cells);
    return up;
}
