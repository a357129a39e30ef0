/* The scalar baseline: what a careful C programmer writes for one core, with the algorithmic shortcuts of
   the cpu backend. Unlike that backend it checks no input and knows no releases or weights. */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { MAKESPAN, FLOWTIME, TARDINESS };

typedef struct {
    int32_t n, m, objective;
    const int32_t *times; /* [n][m] */
    const int32_t *due;
} Shop;

static inline int32_t max(int32_t a, int32_t b) { return a > b ? a : b; }

/* Writes the front after one more job, and returns that job's end. */
static inline int32_t append(Shop s, const int32_t *before, int32_t *after, int job) {
    const int32_t *time = s.times + job * s.m;
    int32_t end = 0;
    for (int k = 0; k < s.m; k++) after[k] = end = max(end, before[k]) + time[k];
    return end;
}

static inline int32_t cost(Shop s, int job, int32_t end) {
    return s.objective == TARDINESS ? max(0, end - s.due[job]) : end;
}

/* Appends order[start..stop), and returns the sum of those jobs' costs. */
static inline int64_t follow(Shop s, int32_t *front, const int32_t *order, int start, int stop) {
    int64_t sum = 0;
    for (int p = start; p < stop; p++) sum += cost(s, order[p], append(s, front, front, order[p]));
    return sum;
}

void population(const Shop *shop, int count, const int32_t *orders, int64_t *out) {
    Shop s = *shop;
    int32_t front[s.m];
    for (int b = 0; b < count; b++) {
        memset(front, 0, sizeof front);
        int64_t sum = follow(s, front, orders + (size_t)b * s.n, 0, s.n);
        out[b] = s.objective == MAKESPAN ? front[s.m - 1] : sum;
    }
}

/* One order's makespans in `count` scenarios, whose times follow each other, added up. */
int64_t scenarios(const Shop *shop, int count, const int32_t *order) {
    Shop s = *shop;
    int64_t total = 0;
    int32_t front[s.m];
    for (int b = 0; b < count; b++, s.times += s.n * s.m) {
        memset(front, 0, sizeof front);
        follow(s, front, order, 0, s.n);
        total += front[s.m - 1];
    }
    return total;
}

/* What an order's neighbours share: before each position its head and cost, and from it on its tail. */
typedef struct {
    int32_t *heads, *tails;
    int64_t *costs;
} Trace;

static Trace new_trace(Shop s) {
    size_t cells = (size_t)(s.n + 1) * s.m;
    return (Trace){calloc(cells, 4), calloc(cells, 4), calloc(s.n + 1, 8)};
}

static void free_trace(Trace t) { free(t.heads), free(t.tails), free(t.costs); }

static void trace(Shop s, Trace t, const int32_t *order) {
    for (int p = 0; p < s.n; p++)
        t.costs[p + 1] = t.costs[p] + cost(s, order[p], append(s, t.heads + p * s.m, t.heads + (p + 1) * s.m, order[p]));
    for (int p = s.n - 1; p >= 0 && s.objective == MAKESPAN; p--) {
        int32_t rest = 0;
        for (int k = s.m - 1; k >= 0; k--)
            t.tails[p * s.m + k] = rest = max(rest, t.tails[(p + 1) * s.m + k]) + s.times[order[p] * s.m + k];
    }
}

/* A job that moves forward carries a head and joins it to the order's own tails; backward is the mirror image. */
static void makespan_inserts(Shop s, Trace t, const int32_t *order, int i, int64_t *out) {
    const int32_t *own = s.times + order[i] * s.m;
    int32_t front[s.m];
    out[i] = t.tails[0];
    memcpy(front, t.heads + i * s.m, sizeof front);
    for (int j = i + 1; j < s.n; j++) {
        const int32_t *time = s.times + order[j] * s.m, *tail = t.tails + (j + 1) * s.m;
        int32_t end = 0, trial = 0, longest = 0;
        for (int k = 0; k < s.m; k++) {
            front[k] = end = max(end, front[k]) + time[k];
            trial = max(trial, end) + own[k];
            longest = max(longest, trial + tail[k]);
        }
        out[j] = longest;
    }
    memcpy(front, t.tails + (i + 1) * s.m, sizeof front);
    for (int j = i - 1; j >= 0; j--) {
        const int32_t *time = s.times + order[j] * s.m, *head = t.heads + j * s.m;
        int32_t rest = 0, trial = 0, longest = 0;
        for (int k = s.m - 1; k >= 0; k--) {
            front[k] = rest = max(rest, front[k]) + time[k];
            trial = max(trial, rest) + own[k];
            longest = max(longest, trial + head[k]);
        }
        out[j] = longest;
    }
}

/* Each move is valued from the first position that differs from a known head. */
static void sum_inserts(Shop s, Trace t, const int32_t *order, int i, int64_t *out) {
    int32_t head[s.m], front[s.m], job = order[i];
    for (int j = 0; j < i; j++) {
        int64_t sum = t.costs[j] + cost(s, job, append(s, t.heads + j * s.m, front, job));
        sum += follow(s, front, order, j, i);
        out[j] = sum + follow(s, front, order, i + 1, s.n);
    }
    out[i] = t.costs[s.n];
    int64_t head_cost = t.costs[i];
    memcpy(head, t.heads + i * s.m, sizeof head);
    for (int j = i + 1; j < s.n; j++) {
        head_cost += follow(s, head, order, j, j + 1);
        int64_t sum = head_cost + cost(s, job, append(s, head, front, job));
        out[j] = sum + follow(s, front, order, j + 1, s.n);
    }
}

void inserts(const Shop *shop, int count, const int32_t *orders, int64_t *out) {
    Shop s = *shop;
    Trace t = new_trace(s);
    for (int b = 0; b < count; b++, orders += s.n) {
        trace(s, t, orders);
        for (int i = 0; i < s.n; i++, out += s.n)
            (s.objective == MAKESPAN ? makespan_inserts : sum_inserts)(s, t, orders, i, out);
    }
    free_trace(t);
}

static int64_t swapped(Shop s, Trace t, const int32_t *order, int i, int j) {
    int32_t front[s.m], longest = 0;
    int64_t sum = t.costs[i] + cost(s, order[j], append(s, t.heads + i * s.m, front, order[j]));
    sum += follow(s, front, order, i + 1, j);
    sum += follow(s, front, order, i, i + 1);
    if (s.objective != MAKESPAN) return sum + follow(s, front, order, j + 1, s.n);
    for (int k = 0; k < s.m; k++) longest = max(longest, front[k] + t.tails[(j + 1) * s.m + k]);
    return longest;
}

void swaps(const Shop *shop, int count, const int32_t *orders, int64_t *out) {
    Shop s = *shop;
    Trace t = new_trace(s);
    for (int b = 0; b < count; b++, orders += s.n, out += s.n * s.n) {
        trace(s, t, orders);
        for (int i = 0; i < s.n; i++) {
            out[i * s.n + i] = s.objective == MAKESPAN ? t.tails[0] : t.costs[s.n];
            for (int j = i + 1; j < s.n; j++) out[i * s.n + j] = out[j * s.n + i] = swapped(s, t, orders, i, j);
        }
    }
    free_trace(t);
}
