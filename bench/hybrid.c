/* The scalar baseline for hybrid flow shops: the makespans of a population, by each decoder.

   It is compiled apart for each decoder, with and without setups, and with and without downtime. A machine is
   chosen without a branch, each machine keeps a cursor into its stops, a stage's jobs are sorted by insertion
   from the nearly sorted sequence in which they left the stage before, and the waiting jobs are a set of bits. */
#include <stdint.h>
#include <string.h>

#define INLINE static inline __attribute__((always_inline))
#define NEVER (1 << 30) /* the time on a machine that a job cannot use; every end is below it */

enum { PERMUTATION, ARRIVAL, DISPATCH };

typedef struct {
    int32_t start, end;
} Stop;

typedef struct {
    int32_t n, m, stages, families, decoder, has_setups, has_downtime;
    const int32_t *firsts;      /* [stages + 1]: each stage's first machine */
    const int32_t *times;       /* [n][m] */
    const int32_t *release;     /* [n] */
    const int32_t *family;      /* [n] */
    const int32_t *setups;      /* [next family][m][previous family], where previous `families` is "none" */
    const int32_t *first_stops; /* [m] */
    const Stop *stops;          /* each machine's end with one that is never reached */
} Line;

typedef struct {
    int32_t free, last;
    const Stop *stop; /* the first that ends after `free` */
} Machine;

INLINE int32_t max(int32_t a, int32_t b) { return a > b ? a : b; }

/* When work ends that may start at `time`. The cursor is at the first stop that ends after it, and stays so. */
INLINE int32_t after(const Stop **cursor, int32_t time, int32_t work) {
    const Stop *stop = *cursor;
    for (; time + work > stop->start; time = stop++->end) work -= max(0, stop->start - time);
    *cursor = stop;
    return time + work;
}

/* Puts the job on the stage's machine where it ends first, and returns when it is ready for the next stage. */
INLINE int32_t place(const Line *s, Machine *restrict machines, int stage, int job, int32_t ready, int setups, int downtime) {
    const int family = setups ? s->family[job] : 0, rows = s->families + 1;
    const int32_t *time = s->times + job * s->m, *setup = s->setups + family * s->m * rows;
    int64_t best = INT64_MAX; /* an end, and below it the machine */
    for (int k = s->firsts[stage]; k < s->firsts[stage + 1]; k++) {
        int32_t change = setups ? setup[k * rows + machines[k].last] : 0;
        int32_t end = max(ready, machines[k].free + change) + time[k];
        if (downtime && end > machines[k].stop->start && time[k] != NEVER) {
            const Stop *stop = machines[k].stop;
            int32_t start = max(ready, after(&stop, machines[k].free, change));
            while (stop->end <= start) stop++;
            end = after(&stop, start, time[k]);
        }
        int64_t key = (int64_t)end << 32 | k;
        best = key < best ? key : best;
    }
    int32_t end = best >> 32;
    if (end >= NEVER) return ready;
    Machine *chosen = machines + (uint32_t)best;
    chosen->free = end;
    if (setups) chosen->last = family;
    if (downtime)
        while (chosen->stop->end <= end) chosen->stop++;
    return end;
}

static void sort(int64_t *keys, int n) {
    for (int i = 1; i < n; i++) {
        int64_t key = keys[i];
        int at = i;
        for (; keys[at - 1] > key; at--) keys[at] = keys[at - 1];
        keys[at] = key;
    }
}

INLINE int32_t makespan(const Line *s, const int32_t *order, int decoder, int setups, int downtime) {
    const int n = s->n;
    Machine machines[s->m];
    int32_t longest = 0;
    for (int k = 0; k < s->m; k++) machines[k] = (Machine){0, s->families, s->stops + s->first_stops[k]};
    if (decoder == PERMUTATION) {
        for (int rank = 0; rank < n; rank++) {
            int32_t job = order[rank], ready = s->release[job];
            for (int stage = 0; stage < s->stages; stage++) ready = place(s, machines, stage, job, ready, setups, downtime);
            longest = max(longest, ready);
        }
        return longest;
    }

    /* A key is when a job is ready, and below that its rank in the order. */
    int64_t padded[n + 2], *keys = padded + 1;
    int32_t ready[n];
    uint64_t waiting[n / 64 + 1];
    keys[-1] = -1, keys[n] = INT64_MAX;
    memset(waiting, 0, sizeof waiting);
    for (int rank = 0; rank < n; rank++)
        keys[rank] = (int64_t)place(s, machines, 0, order[rank], s->release[order[rank]], setups, downtime) << 32 | rank;
    for (int stage = 1; stage < s->stages; stage++) {
        sort(keys, n);
        for (int turn = 0, come = 0; turn < n; turn++) {
            uint32_t rank = keys[turn];
            int32_t time = keys[turn] >> 32;
            if (decoder == DISPATCH) {
                int32_t now = INT32_MAX;
                for (int k = s->firsts[stage]; k < s->firsts[stage + 1]; k++) now = machines[k].free < now ? machines[k].free : now;
                for (; keys[come] >> 32 <= now; come++) {
                    uint32_t own = keys[come];
                    ready[own] = keys[come] >> 32, waiting[own / 64] |= 1ULL << own % 64;
                }
                if (come == turn) come++;
                else {
                    int word = 0;
                    while (!waiting[word]) word++;
                    rank = 64 * word + __builtin_ctzll(waiting[word]), time = ready[rank];
                    waiting[word] &= waiting[word] - 1;
                }
            }
            keys[turn] = (int64_t)place(s, machines, stage, order[rank], time, setups, downtime) << 32 | rank;
        }
    }
    for (int turn = 0; turn < n; turn++) longest = max(longest, keys[turn] >> 32);
    return longest;
}

INLINE void with_decoder(const Line *s, int count, const int32_t *orders, int64_t *out, int decoder) {
    for (int b = 0; b < count; b++, orders += s->n)
        if (s->has_downtime) out[b] = s->has_setups ? makespan(s, orders, decoder, 1, 1) : makespan(s, orders, decoder, 0, 1);
        else out[b] = s->has_setups ? makespan(s, orders, decoder, 1, 0) : makespan(s, orders, decoder, 0, 0);
}

void decode(const Line *line, int count, const int32_t *orders, int64_t *out) {
    const Line s = *line;
    if (s.decoder == PERMUTATION) with_decoder(&s, count, orders, out, PERMUTATION);
    else if (s.decoder == ARRIVAL) with_decoder(&s, count, orders, out, ARRIVAL);
    else with_decoder(&s, count, orders, out, DISPATCH);
}
