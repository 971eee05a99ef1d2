#include "store/query/gate.h"

#include <errno.h>

void gate_init(struct gate *gate) {
    atomic_init(&gate->turn, 0);
    gate->broken = false;
    pthread_mutex_init(&gate->lock, NULL);
    for (int i = 0; i < GATE_LANES; i++) {
        pthread_cond_init(&gate->lanes[i], NULL);
    }
}

void gate_destroy(struct gate *gate) {
    pthread_mutex_destroy(&gate->lock);
    for (int i = 0; i < GATE_LANES; i++) {
        pthread_cond_destroy(&gate->lanes[i]);
    }
}

bool gate_enter(struct gate *gate, uint64_t ticket, struct error *error) {
    if (gate_is_open(gate, ticket)) {
        return true;
    }
    pthread_mutex_lock(&gate->lock);
    while (!gate_is_open(gate, ticket) && !gate->broken) {
        pthread_cond_wait(&gate->lanes[ticket % GATE_LANES], &gate->lock);
    }
    bool entered = !gate->broken;
    pthread_mutex_unlock(&gate->lock);
    return entered || error_set(error, ECANCELED, "the query has failed");
}

void gate_leave(struct gate *gate) {
    pthread_mutex_lock(&gate->lock);
    uint64_t next = atomic_fetch_add_explicit(&gate->turn, 1, memory_order_release) + 1;
    pthread_mutex_unlock(&gate->lock);
    pthread_cond_broadcast(&gate->lanes[next % GATE_LANES]);
}

void gate_break(struct gate *gate) {
    pthread_mutex_lock(&gate->lock);
    gate->broken = true;
    pthread_mutex_unlock(&gate->lock);
    for (int i = 0; i < GATE_LANES; i++) {
        pthread_cond_broadcast(&gate->lanes[i]);
    }
}
