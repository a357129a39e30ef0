/* The plain decoder of a no-wait job shop, for one core: each machine keeps a sorted list of its busy times.

   A job tries the start 0. A step that meets a busy time pushes the start past it, and the job's steps are
   checked again. Since the start only rises, each step resumes in its list where it left off. */
#include <stdint.h>
#include <string.h>

typedef struct {
    int32_t n, m; /* every job visits each machine once */
    const int32_t *machines, *offsets, *times; /* [n][m] */
} Shop;

typedef struct {
    int32_t begin, end;
} Busy;

static int32_t earliest(Shop s, const Busy *lists, int placed, int job) {
    const int32_t *machine = s.machines + job * s.m, *offset = s.offsets + job * s.m, *time = s.times + job * s.m;
    int32_t start = 0, cursor[s.m];
    memset(cursor, 0, sizeof cursor);
    for (int step = 0, fitting = 0; fitting < s.m; step = step + 1 < s.m ? step + 1 : 0, fitting++) {
        const Busy *list = lists + machine[step] * s.n;
        int entry = cursor[step];
        for (; entry < placed; entry++) {
            if (list[entry].end <= start + offset[step]) continue;
            if (list[entry].begin >= start + offset[step] + time[step]) break;
            start = list[entry].end - offset[step], fitting = 0;
        }
        cursor[step] = entry;
    }
    return start;
}

/* Returns the job's end. */
static int32_t occupy(Shop s, Busy *lists, int placed, int job, int32_t start) {
    for (int cell = job * s.m; cell < (job + 1) * s.m; cell++) {
        Busy *list = lists + s.machines[cell] * s.n, busy = {start, start + s.times[cell]};
        int entry = placed;
        for (; entry && (list[entry - 1].begin > busy.begin || list[entry - 1].end > busy.end); entry--)
            list[entry] = list[entry - 1];
        list[entry] = busy, start = busy.end;
    }
    return start;
}

/* The makespan of each order's super-active schedule. */
void decode(const Shop *shop, int count, const int32_t *orders, int64_t *out) {
    Shop s = *shop;
    Busy lists[s.m * s.n];
    for (int b = 0; b < count; b++, orders += s.n) {
        out[b] = 0;
        for (int p = 0; p < s.n; p++) {
            int32_t end = occupy(s, lists, p, orders[p], earliest(s, lists, p, orders[p]));
            if (end > out[b]) out[b] = end;
        }
    }
}
