#include "store/query/ordered_output.h"

#include <stdlib.h>

bool ordered_output_init(struct ordered_output *ordered_output, size_t slots, ordered_output_deliver *deliver,
                         void *context, struct error *error) {
    *ordered_output = (struct ordered_output){
        .turns = TURNS_INITIALIZER, .deliver = deliver, .context = context, .slot_count = slots};
    ordered_output->slots = calloc(slots, sizeof *ordered_output->slots);
    if (!ordered_output->slots) {
        return error_memory(error);
    }
    pthread_mutex_init(&ordered_output->lock, NULL);
    return true;
}

void ordered_output_destroy(struct ordered_output *ordered_output) {
    for (size_t i = 0; i < ordered_output->slot_count; i++) {
        buffer_free(&ordered_output->slots[i].bytes);
    }
    free(ordered_output->slots);
    pthread_mutex_destroy(&ordered_output->lock);
}

/* False if the ticket's turn has come, or is too far off. */
static bool leave_output(struct ordered_output *ordered_output, uint64_t ticket, struct job_output *output) {
    pthread_mutex_lock(&ordered_output->lock);
    uint64_t ahead = ticket - atomic_load(&ordered_output->turns.current);
    bool left = ahead > 0 && ahead < ordered_output->slot_count;
    if (left) {
        struct job_output *slot = &ordered_output->slots[ticket % ordered_output->slot_count];
        struct buffer spare = slot->bytes;
        *slot = *output;
        slot->waiting = true;
        output->bytes = spare;
    }
    pthread_mutex_unlock(&ordered_output->lock);
    return left;
}

/* End the turn of a delivered output, and return the next if it is waiting. */
static struct job_output *pass_turn(struct ordered_output *ordered_output, struct job_output *delivered) {
    pthread_mutex_lock(&ordered_output->lock);
    delivered->waiting = false;
    uint64_t ticket = atomic_load(&ordered_output->turns.current);
    turns_pass(&ordered_output->turns, ticket, true);
    struct job_output *next = &ordered_output->slots[(ticket + 1) % ordered_output->slot_count];
    next = next->waiting ? next : NULL;
    pthread_mutex_unlock(&ordered_output->lock);
    return next;
}

bool ordered_output_post(struct ordered_output *ordered_output, uint64_t ticket, struct job_output *output,
                         struct error *error) {
    if (leave_output(ordered_output, ticket, output)) {
        return true;
    }
    if (!turns_await(&ordered_output->turns, ticket, error)) {
        return false;
    }
    for (; output; output = pass_turn(ordered_output, output)) {
        if (!ordered_output->deliver(ordered_output->context, output, error)) {
            return false;
        }
    }
    return true;
}
