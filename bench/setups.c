/* The scalar baseline for makespan inserts with setups. It has the shortcut of baseline.c: a job that moves
   forward carries a head and joins it to the order's own tails, and backward is the mirror image. */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    int32_t n, m;
    const int32_t *times;  /* [n][m] */
    const int32_t *setups; /* [n + 1][n + 1][m], where job n is "none" */
} SetupShop;

static inline int32_t max(int32_t a, int32_t b) { return a > b ? a : b; }

static inline const int32_t *setup(SetupShop s, int previous, int next) {
    return s.setups + ((size_t)previous * (s.n + 1) + next) * s.m;
}

/* `order` has the job "none" before its start and after its end. */
static void trace(SetupShop s, const int32_t *order, int32_t *heads, int32_t *tails) {
    for (int p = 0; p < s.n; p++) {
        const int32_t *time = s.times + order[p] * s.m, *before = setup(s, order[p - 1], order[p]);
        int32_t end = 0;
        for (int k = 0; k < s.m; k++) heads[(p + 1) * s.m + k] = end = max(end, heads[p * s.m + k] + before[k]) + time[k];
    }
    for (int p = s.n - 1; p >= 0; p--) {
        const int32_t *time = s.times + order[p] * s.m, *after = setup(s, order[p], order[p + 1]);
        int32_t rest = 0;
        for (int k = s.m - 1; k >= 0; k--) tails[p * s.m + k] = rest = max(rest, tails[(p + 1) * s.m + k] + after[k]) + time[k];
    }
}

static void moves_of(SetupShop s, const int32_t *order, const int32_t *heads, const int32_t *tails, int i, int64_t *out) {
    int32_t front[s.m], job = order[i];
    const int32_t *own = s.times + job * s.m;
    out[i] = tails[0];
    memcpy(front, heads + i * s.m, sizeof front);
    for (int j = i + 1, last = order[i - 1]; j < s.n; last = order[j++]) {
        const int32_t *time = s.times + order[j] * s.m, *tail = tails + (j + 1) * s.m;
        const int32_t *change = setup(s, last, order[j]), *before = setup(s, order[j], job), *after = setup(s, job, order[j + 1]);
        int32_t end = 0, trial = 0, longest = 0;
        for (int k = 0; k < s.m; k++) {
            front[k] = end = max(end, front[k] + change[k]) + time[k];
            trial = max(trial, end + before[k]) + own[k];
            longest = max(longest, trial + after[k] + tail[k]);
        }
        out[j] = longest;
    }
    memcpy(front, tails + (i + 1) * s.m, sizeof front);
    for (int j = i - 1, next = order[i + 1]; j >= 0; next = order[j--]) {
        const int32_t *time = s.times + order[j] * s.m, *head = heads + j * s.m;
        const int32_t *change = setup(s, order[j], next), *before = setup(s, order[j - 1], job), *after = setup(s, job, order[j]);
        int32_t rest = 0, trial = 0, longest = 0;
        for (int k = s.m - 1; k >= 0; k--) {
            front[k] = rest = max(rest, front[k] + change[k]) + time[k];
            trial = max(trial, rest + after[k]) + own[k];
            longest = max(longest, trial + before[k] + head[k]);
        }
        out[j] = longest;
    }
}

void inserts_with_setups(const SetupShop *shop, int count, const int32_t *orders, int64_t *out) {
    SetupShop s = *shop;
    size_t cells = (size_t)(s.n + 1) * s.m;
    int32_t *heads = calloc(cells, 4), *tails = calloc(cells, 4), padded[s.n + 2];
    padded[0] = padded[s.n + 1] = s.n;
    for (int b = 0; b < count; b++) {
        memcpy(padded + 1, orders + (size_t)b * s.n, s.n * sizeof *orders);
        trace(s, padded + 1, heads, tails);
        for (int i = 0; i < s.n; i++, out += s.n) moves_of(s, padded + 1, heads, tails, i, out);
    }
    free(heads), free(tails);
}
