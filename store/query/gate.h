/* A gate lets threads through one at a time, in the order of their tickets, which count from 0. */
#pragma once

#include "core/base/error.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

enum {
    GATE_LANES = 16
};

struct gate {
    /** The ticket whose turn it is. */
    _Atomic uint64_t turn;
    bool broken;
    pthread_mutex_t lock;
    /** By ticket, so that leaving the gate does not wake every thread. */
    pthread_cond_t lanes[GATE_LANES];
};

void gate_init(struct gate *gate);

void gate_destroy(struct gate *gate);

static inline bool gate_is_open(const struct gate *gate, uint64_t ticket) {
    return atomic_load_explicit(&gate->turn, memory_order_acquire) == ticket;
}

/** Wait for the ticket's turn, which lasts until gate_leave. ECANCELED if the gate broke first. */
bool gate_enter(struct gate *gate, uint64_t ticket, struct error *error);

void gate_leave(struct gate *gate);

/** Send away all who wait, now or later: a ticket's holder has given up. */
void gate_break(struct gate *gate);
