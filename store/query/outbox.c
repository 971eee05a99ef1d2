#include "store/query/outbox.h"

#include <stdlib.h>

bool outbox_init(struct outbox *outbox, size_t slots, outbox_deliver *deliver, void *context, struct error *error) {
    *outbox = (struct outbox){.deliver = deliver, .context = context, .slot_count = slots};
    outbox->slots = calloc(slots, sizeof *outbox->slots);
    if (!outbox->slots) {
        return error_memory(error);
    }
    gate_init(&outbox->gate);
    pthread_mutex_init(&outbox->lock, NULL);
    return true;
}

void outbox_destroy(struct outbox *outbox) {
    for (size_t i = 0; i < outbox->slot_count; i++) {
        buffer_free(&outbox->slots[i].bytes);
    }
    free(outbox->slots);
    pthread_mutex_destroy(&outbox->lock);
    gate_destroy(&outbox->gate);
}

/* False if the ticket's turn has come, or is too far off. */
static bool leave_parcel(struct outbox *outbox, uint64_t ticket, struct parcel *parcel) {
    pthread_mutex_lock(&outbox->lock);
    uint64_t ahead = ticket - atomic_load(&outbox->gate.turn);
    bool left = ahead > 0 && ahead < outbox->slot_count;
    if (left) {
        struct parcel *slot = &outbox->slots[ticket % outbox->slot_count];
        struct buffer spare = slot->bytes;
        *slot = *parcel;
        slot->waiting = true;
        parcel->bytes = spare;
    }
    pthread_mutex_unlock(&outbox->lock);
    return left;
}

/* End the turn of a delivered parcel, and return the next if it is waiting. */
static struct parcel *pass_turn(struct outbox *outbox, struct parcel *delivered) {
    pthread_mutex_lock(&outbox->lock);
    delivered->waiting = false;
    gate_leave(&outbox->gate);
    struct parcel *next = &outbox->slots[atomic_load(&outbox->gate.turn) % outbox->slot_count];
    next = next->waiting ? next : NULL;
    pthread_mutex_unlock(&outbox->lock);
    return next;
}

bool outbox_post(struct outbox *outbox, uint64_t ticket, struct parcel *parcel, struct error *error) {
    if (leave_parcel(outbox, ticket, parcel)) {
        return true;
    }
    if (!gate_enter(&outbox->gate, ticket, error)) {
        return false;
    }
    for (; parcel; parcel = pass_turn(outbox, parcel)) {
        if (!outbox->deliver(outbox->context, parcel, error)) {
            return false;
        }
    }
    return true;
}
