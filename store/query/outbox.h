/*
 * Delivers the results of jobs in order, without making their threads wait. A result that is early is left here, and
 * whoever delivers the one before it delivers it too. If threads slept until their turns, one slow job would stall all,
 * and each job would cost the time that it takes to wake a thread.
 */
#pragma once

#include "core/buffer.h"
#include "store/query/gate.h"

/** What a job leaves to be done in its turn. */
struct parcel {
    struct buffer bytes;
    uint64_t letters;
    uint64_t foreign_letters;
    /** The source's bytes up to the end of the job. */
    uint64_t consumed;
    /** The outbox's. */
    bool waiting;
};

typedef bool outbox_deliver(void *context, const struct parcel *parcel, struct error *error);

struct outbox {
    /** A job may enter it, to do more in its turn. Only outbox_post leaves it. */
    struct gate gate;
    outbox_deliver *deliver;
    void *context;
    /** Guards the slots, which go by ticket. */
    pthread_mutex_t lock;
    struct parcel *slots;
    size_t slot_count;
};

/** It holds parcels of the `slots` - 1 tickets after the one whose turn it is. */
bool outbox_init(struct outbox *outbox, size_t slots, outbox_deliver *deliver, void *context, struct error *error);

void outbox_destroy(struct outbox *outbox);

/**
 * End a ticket's turn, now or later. The parcel's buffer may be exchanged for another. The error may come from
 * delivering a later parcel.
 */
bool outbox_post(struct outbox *outbox, uint64_t ticket, struct parcel *parcel, struct error *error);
