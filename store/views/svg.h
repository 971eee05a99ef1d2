/* What the plots draw with. They use only presentation attributes, as editors and converters treat CSS unevenly. */
#pragma once

#include "core/base/alphabet.h"
#include "core/base/buffer.h"

#define SVG_GREY "#555"

/** A failure is remembered, so that drawing needs no checks. */
struct svg {
    struct buffer *out;
    struct error *error;
    bool well;
};

#define svg_draw(svg, ...) ((svg)->well = (svg)->well && buffer_printf((svg)->out, (svg)->error, __VA_ARGS__))

/** The root element and a white background. */
void svg_begin(struct svg *svg, int width, int height, const char *title);

/** The most bytes, up to `most`, that end between two characters of a text in UTF-8. */
size_t svg_cut(const char *text, size_t size, size_t most);

/** A user's text, whatever bytes it has, and an ellipsis if it was cut. */
void svg_text(struct svg *svg, const char *text, size_t size, bool cut);

/** As 1,234,567. */
void svg_count(struct svg *svg, uint64_t count);

/** As 250, 1.5k or 20M. */
void svg_round_number(struct svg *svg, double value);

/** Ticks and numbers below `y`, for positions from 0 at x = 0 to `length` at x = `width`. */
void svg_axis(struct svg *svg, uint64_t length, int width, int y);

/** "bases", say. */
const char *svg_unit(enum alphabet alphabet);
