#pragma once

#include <stddef.h>

/** The name that a mistyped word most likely stands for, or NULL if none is close. */
const char *suggest(const char *word, const char *const *names, size_t count);
