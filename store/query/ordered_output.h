/*
 * Delivers the results of jobs in order, without making their threads wait. A result that is early is left here, and
 * whoever delivers the one before it delivers it too. If threads slept until their turns, one slow job would stall all,
 * and each job would cost the time that it takes to wake a thread.
 */
#pragma once

#include "core/base/buffer.h"
#include "core/base/workers.h"

/** What a job leaves to be done in its turn. */
struct job_output {
    struct buffer bytes;
    uint64_t letters;
    uint64_t foreign_letters;
    /** The source's bytes up to the end of the job. */
    uint64_t consumed;
    /** The ordered output's. */
    bool waiting;
};

typedef bool ordered_output_deliver(void *context, const struct job_output *output, struct error *error);

struct ordered_output {
    /** A job may await its turn, to do more in it. Only ordered_output_post passes it. */
    struct turns turns;
    ordered_output_deliver *deliver;
    void *context;
    /** Guards the slots, which go by ticket. */
    pthread_mutex_t lock;
    struct job_output *slots;
    size_t slot_count;
};

/** It holds outputs of the `slots` - 1 tickets after the one whose turn it is. */
bool ordered_output_init(struct ordered_output *ordered_output, size_t slots, ordered_output_deliver *deliver,
                         void *context, struct error *error);

void ordered_output_destroy(struct ordered_output *ordered_output);

/**
 * End a ticket's turn, now or later. The output's buffer may be exchanged for another. The error may come from
 * delivering a later job's.
 */
bool ordered_output_post(struct ordered_output *ordered_output, uint64_t ticket, struct job_output *output,
                         struct error *error);
