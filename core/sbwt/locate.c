#include "core/sbwt/locate.h"

enum {
    WALKS = 128,
    /* How many walks that have arrived are looked up together. */
    ARRIVALS = 256,
};

struct walk {
    uint64_t node;
    /* The MEM's number in the batch, above 32 bits that count the steps. */
    uint64_t tag;
};

ALWAYS_INLINE void look_up(const struct sbwt *sbwt, struct mem *mems, struct walk *arrived, size_t count) {
    for (size_t i = 0; i < count; i++) {
        __builtin_prefetch(sbwt_sample_count(sbwt, arrived[i].node));
    }
    for (size_t i = 0; i < count; i++) {
        arrived[i].node = sbwt_sample_number(sbwt, arrived[i].node);
        packed_prefetch(&sbwt->samples, arrived[i].node);
    }
    for (size_t i = 0; i < count; i++) {
        struct mem *mem = &mems[arrived[i].tag >> 32];
        mem->position =
            (packed_get(&sbwt->samples, arrived[i].node) - (uint32_t)arrived[i].tag - mem->length) & ~SBWT_UNLOCATED;
    }
}

/* Move every walk by a step, and return how many go on. */
ALWAYS_INLINE size_t walk_on(const struct sbwt *sbwt, struct walk *walks, size_t count, struct walk **arrived) {
    struct walk *kept = walks;
    struct walk *done = *arrived;
    for (size_t i = 0; i < count; i++) {
        struct walk walk = walks[i];
        uint64_t number = walk.node / LINE_NODES;
        unsigned offset = walk.node % LINE_NODES;
        const struct sbwt_line *line = &sbwt->lines[number];
        uint64_t sampled = line_samples(line) >> offset & 1;
        uint64_t high = (line->edges[2] | line->edges[3]) >> offset & 1;
        uint64_t base = 2 * high + (line->edges[2 * high + 1] >> offset & 1);
        uint64_t next = sbwt_follow(sbwt, walk.node, base) & (sampled - 1);
        __builtin_prefetch(&sbwt->lines[next / LINE_NODES]);
        *done = walk;
        done += sampled;
        *kept = (struct walk){next, walk.tag + 1};
        kept += 1 - sampled;
    }
    *arrived = done;
    return kept - walks;
}

ALWAYS_INLINE void locate(const struct sbwt *shared, struct mem *mems, uint32_t count) {
    const struct sbwt sbwt = *shared;
    struct walk walks[WALKS];
    struct walk arrivals[ARRIVALS + WALKS];
    struct walk *arrived = arrivals;
    size_t walking = 0;
    /* A true walk meets no node twice, but in a damaged index it could go round for ever. */
    for (uint64_t next = 0, idle = 0; (next < count || walking) && idle <= sbwt.nodes;) {
        size_t before = walking;
        walking = walk_on(&sbwt, walks, walking, &arrived);
        idle = walking < before || !before ? 0 : idle + 1;
        for (; next < count && walking < WALKS; next++) {
            uint64_t unlocated = mems[next].position >> 63;
            uint64_t node = mems[next].position & ~SBWT_UNLOCATED & -unlocated;
            __builtin_prefetch(&sbwt.lines[node / LINE_NODES]);
            walks[walking] = (struct walk){node, next << 32};
            walking += unlocated;
        }
        if (arrived - arrivals >= ARRIVALS) {
            look_up(&sbwt, mems, arrivals, arrived - arrivals);
            arrived = arrivals;
        }
    }
    look_up(&sbwt, mems, arrivals, arrived - arrivals);
}

#ifdef __x86_64__
TARGET_AVX2 static void locate_avx2(const struct sbwt *sbwt, struct mem *mems, uint32_t count) {
    locate(sbwt, mems, count);
}
#endif

void sbwt_locate(enum cpu_level level, const struct sbwt *sbwt, struct mem *mems, size_t count) {
    for (size_t done = 0; done < count; done += UINT32_MAX) {
        uint32_t part = min_u64(count - done, UINT32_MAX);
#ifdef __x86_64__
        if (level >= CPU_AVX2) {
            locate_avx2(sbwt, mems + done, part);
            continue;
        }
#endif
        (void)level;
        locate(sbwt, mems + done, part);
    }
}
