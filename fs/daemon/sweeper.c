#include "fs/daemon/sweeper.h"

#include "fs/queries/unnamed.h"
#include "fs/tree/node.h"

#include <stdlib.h>

static const double ROUND_SECONDS = 5;

static bool holds_memory(const struct index_version *index_version) {
    for (int id = 0; index_version && id < PART_COUNT; id++) {
        if (index_version->parts[id].task.state == TASK_DONE) {
            return true;
        }
    }
    return false;
}

static void sweep(struct fs *fs) {
    bool has_garbage = fs->garbage > 0;
    fs->garbage = 0;
    void **indexes = map_items(&fs->indexes);
    for (void **item = indexes; item && *item; item++) {
        struct mounted_index *mounted = *item;
        if (holds_memory(mounted->current)) {
            mounted_index_refresh(mounted);
        }
        if (has_garbage) {
            unnamed_sweep(mounted);
        }
    }
    free(indexes);
    if (has_garbage) {
        nodes_sweep(fs, false);
    }
}

void *sweeper_run(void *argument) {
    struct fs *fs = argument;
    fs_lock(fs);
    while (!fs->stopping) {
        sweep(fs);
        if (!fs->stopping && !fs_sweep_is_due(fs)) {
            fs_wait(fs, &fs->sweep_wanted, ROUND_SECONDS);
        }
    }
    fs_unlock(fs);
    return NULL;
}
