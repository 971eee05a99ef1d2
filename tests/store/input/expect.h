/* Assertions on what the reader makes of some bytes, each tried with every way of reading them. */
#pragma once

#include "tests/store/input/transcript.h"
#include "tests/unit.h"

/** A string literal and its size, NULs within it included. */
#define BYTES(literal) literal, sizeof(literal) - 1

#define DNA_QUERY ((struct read_plan){0})
#define BYTES_QUERY ((struct read_plan){.format.alphabet = ALPHABET_BYTES})
#define GUESSED_TEXT ((struct read_plan){.choice = &(struct alphabet_choice){0}})
#define GIVEN_TEXT(alphabet) ((struct read_plan){.choice = &(struct alphabet_choice){CHOICE_GIVEN, alphabet}})

/** The transcript is `expected`. */
void expect_records(struct read_plan plan, const void *bytes, size_t size, const char *expected);

/** Reading fails with EBADMSG, and the message has `expected` in it. */
void expect_refusal(struct read_plan plan, const void *bytes, size_t size, const char *expected);

/** Append `count` copies of the text. A NUL follows. */
void append_copies(struct buffer *buffer, const char *text, size_t count);
