#include "store/query/ordered_output.h"

#include <stdlib.h>

bool ordered_output_init(struct ordered_output *ordered_output, size_t slots, ordered_output_deliver *deliver,
                         void *context, struct error *error) {
    *ordered_output = (struct ordered_output){.deliver = deliver, .context = context, .slot_count = slots};
    ordered_output->slots = calloc(slots, sizeof *ordered_output->slots);
    if (!ordered_output->slots) {
        return error_memory(error);
    }
    gate_init(&ordered_output->gate);
    pthread_mutex_init(&ordered_output->lock, NULL);
    return true;
}

void ordered_output_destroy(struct ordered_output *ordered_output) {
    for (size_t i = 0; i < ordered_output->slot_count; i++) {
        buffer_free(&ordered_output->slots[i].bytes);
    }
    free(ordered_output->slots);
    pthread_mutex_destroy(&ordered_output->lock);
    gate_destroy(&ordered_output->gate);
}

/* False if the ticket's turn has come, or is too far off. */
static bool leave_parcel(struct ordered_output *ordered_output, uint64_t ticket, struct parcel *parcel) {
    pthread_mutex_lock(&ordered_output->lock);
    uint64_t ahead = ticket - atomic_load(&ordered_output->gate.turn);
    bool left = ahead > 0 && ahead < ordered_output->slot_count;
    if (left) {
        struct parcel *slot = &ordered_output->slots[ticket % ordered_output->slot_count];
        struct buffer spare = slot->bytes;
        *slot = *parcel;
        slot->waiting = true;
        parcel->bytes = spare;
    }
    pthread_mutex_unlock(&ordered_output->lock);
    return left;
}

/* End the turn of a delivered parcel, and return the next if it is waiting. */
static struct parcel *pass_turn(struct ordered_output *ordered_output, struct parcel *delivered) {
    pthread_mutex_lock(&ordered_output->lock);
    delivered->waiting = false;
    gate_leave(&ordered_output->gate);
    struct parcel *next = &ordered_output->slots[atomic_load(&ordered_output->gate.turn) % ordered_output->slot_count];
    next = next->waiting ? next : NULL;
    pthread_mutex_unlock(&ordered_output->lock);
    return next;
}

bool ordered_output_post(struct ordered_output *ordered_output, uint64_t ticket, struct parcel *parcel,
                         struct error *error) {
    if (leave_parcel(ordered_output, ticket, parcel)) {
        return true;
    }
    if (!gate_enter(&ordered_output->gate, ticket, error)) {
        return false;
    }
    for (; parcel; parcel = pass_turn(ordered_output, parcel)) {
        if (!ordered_output->deliver(ordered_output->context, parcel, error)) {
            return false;
        }
    }
    return true;
}
