/* The scalar baseline for makespan inserts when every machine blocks. It has the shortcut of baseline.c: a job
   that moves forward carries a head and joins it to the order's own tails, and backward is the mirror image.
   A front has a zero before its first machine and after its last, so that the loops need no special case. */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

static inline int32_t max(int32_t a, int32_t b) { return a > b ? a : b; }

static void trace(int n, int m, const int32_t *times, const int32_t *order, int32_t *heads, int32_t *tails) {
    int w = m + 2;
    for (int p = 0; p < n; p++) {
        const int32_t *time = times + order[p] * m, *front = heads + p * w;
        int32_t left = front[0];
        for (int k = 0; k < m; k++) heads[(p + 1) * w + k] = left = max(left + time[k], front[k + 1]);
    }
    for (int p = n - 1; p >= 0; p--) {
        const int32_t *time = times + order[p] * m, *front = tails + (p + 1) * w;
        int32_t left = front[m - 1];
        for (int k = m - 1; k >= 0; k--) tails[p * w + k] = left = max(left + time[k], front[k - 1]);
    }
}

static void moves_of(int n, int m, const int32_t *times, const int32_t *order, const int32_t *heads,
                     const int32_t *tails, int i, int64_t *out) {
    int w = m + 2;
    int32_t padded[w], *front = padded + 1;
    const int32_t *own = times + order[i] * m;
    out[i] = tails[0];
    memcpy(padded, heads + i * w - 1, sizeof padded);
    for (int j = i + 1; j < n; j++) {
        const int32_t *time = times + order[j] * m, *tail = tails + (j + 1) * w;
        int32_t left = front[0] = max(front[0] + time[0], front[1]), trial = left, longest = 0;
        for (int k = 1; k < m; k++) { /* the moved job is one machine behind the job before it */
            front[k] = left = max(left + time[k], front[k + 1]);
            trial = max(trial + own[k - 1], left);
            longest = max(longest, trial + tail[k - 1]);
        }
        out[j] = max(longest, trial + own[m - 1] + tail[m - 1]);
    }
    memcpy(padded, tails + (i + 1) * w - 1, sizeof padded);
    for (int j = i - 1; j >= 0; j--) {
        const int32_t *time = times + order[j] * m, *head = heads + j * w;
        int32_t left = front[m - 1] = max(front[m - 1] + time[m - 1], front[m - 2]), trial = left, longest = 0;
        for (int k = m - 2; k >= 0; k--) {
            front[k] = left = max(left + time[k], front[k - 1]);
            trial = max(trial + own[k + 1], left);
            longest = max(longest, trial + head[k + 1]);
        }
        out[j] = max(longest, trial + own[0] + head[0]);
    }
}

void inserts_with_blocking(int n, int m, const int32_t *times, int count, const int32_t *orders, int64_t *out) {
    size_t cells = (size_t)(n + 1) * (m + 2);
    int32_t *heads = calloc(cells, 4), *tails = calloc(cells, 4);
    for (int b = 0; b < count; b++, orders += n) {
        trace(n, m, times, orders, heads + 1, tails + 1);
        for (int i = 0; i < n; i++, out += n) moves_of(n, m, times, orders, heads + 1, tails + 1, i, out);
    }
    free(heads), free(tails);
}
