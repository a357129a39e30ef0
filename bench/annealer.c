/* A scalar annealer by inserts, for a sum objective. It values a move from the head before the first changed
   position, and gives up once the cost is past what it would accept. It makes gpusched's own draws, so both
   follow one chain. */
#include "baseline.c"

enum { THRESHOLDS = 1024 };

static inline uint64_t derive(uint64_t key, uint64_t counter) {
    key += (counter + 1) * 0x9E3779B97F4A7C15u;
    key = (key ^ key >> 30) * 0xBF58476D1CE4E5B9u;
    key = (key ^ key >> 27) * 0x94D049BB133111EBu;
    return key ^ key >> 31;
}

static inline int below(uint64_t key, int slot, int count) { return (derive(key, slot) >> 32) * count >> 32; }

static inline void reinsert(int32_t *order, int i, int j) {
    int32_t job = order[i];
    if (i < j) memmove(order + i, order + i + 1, (j - i) * sizeof *order);
    else memmove(order + j + 1, order + j, (i - j) * sizeof *order);
    order[j] = job;
}

/* `tables` is [stages][THRESHOLDS]. Leaves the best order in `best_order`, and counts the accepted steps. */
int64_t anneal(const Shop *shop, int32_t *best_order, uint64_t seed, int64_t steps, int stages, const int64_t *tables) {
    Shop s = *shop;
    Trace now = new_trace(s), trial = new_trace(s);
    int32_t order[s.n];
    memcpy(order, best_order, sizeof order);
    trace(s, now, order);
    int64_t best = now.costs[s.n], accepted = 0;
    for (int64_t step = 0; step < steps; step++) {
        uint64_t key = derive(seed, step);
        int other = below(key, 0, s.n - 1), i = below(key, 1, s.n), j = other + (other >= i);
        int64_t limit = now.costs[s.n] + tables[step * stages / steps * THRESHOLDS + below(key, 4, THRESHOLDS)];
        reinsert(order, i, j);

        int low = i < j ? i : j, p = low;
        const int32_t *head = now.heads + low * s.m;
        int64_t sum = now.costs[low];
        for (; p < s.n && sum <= limit; p++) {
            int32_t *after = trial.heads + (p + 1) * s.m;
            trial.costs[p + 1] = sum += cost(s, order[p], append(s, head, after, order[p]));
            head = after;
        }
        if (sum > limit) {
            reinsert(order, j, i);
            continue;
        }
        accepted++;
        memcpy(now.heads + (low + 1) * s.m, trial.heads + (low + 1) * s.m, (s.n - low) * s.m * sizeof *head);
        memcpy(now.costs + low + 1, trial.costs + low + 1, (s.n - low) * sizeof sum);
        if (sum < best) best = sum, memcpy(best_order, order, sizeof order);
    }
    free_trace(now), free_trace(trial);
    return accepted;
}
