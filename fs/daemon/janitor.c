#include "fs/daemon/janitor.h"

#include "fs/queries/unnamed.h"
#include "fs/tree/node.h"

#include <stdlib.h>

enum {
    LEAST_LITTER = 512
};

static const double ROUND_SECONDS = 5;

/** A sweep visits every node, so the more there are, the more litter it waits for. */
static bool is_due(const struct fs *fs) {
    return fs->litter >= LEAST_LITTER + fs->nodes.count / 16;
}

void janitor_note_litter(struct fs *fs) {
    fs->litter++;
    if (is_due(fs)) {
        pthread_cond_signal(&fs->littered);
    }
}

static bool holds_memory(const struct index_version *index_version) {
    for (int id = 0; index_version && id < PART_COUNT; id++) {
        if (index_version->parts[id].task.state == TASK_DONE) {
            return true;
        }
    }
    return false;
}

static void sweep(struct fs *fs) {
    bool littered = fs->litter > 0;
    fs->litter = 0;
    void **volumes = map_items(&fs->volumes);
    for (void **item = volumes; item && *item; item++) {
        struct volume *volume = *item;
        if (holds_memory(volume->index_version)) {
            volume_refresh(volume);
        }
        if (littered) {
            unnamed_sweep(volume);
        }
    }
    free(volumes);
    if (littered) {
        nodes_sweep(fs, false);
    }
}

void *janitor_run(void *argument) {
    struct fs *fs = argument;
    fs_lock(fs);
    while (!fs->stopping) {
        sweep(fs);
        if (!fs->stopping && !is_due(fs)) {
            fs_wait(fs, &fs->littered, ROUND_SECONDS);
        }
    }
    fs_unlock(fs);
    return NULL;
}
