#include "store/views/svg.h"

#include "core/base/minmax.h"
#include "store/input/stream/encoding.h"

#include <inttypes.h>
#include <string.h>

void svg_begin(struct svg *svg, int width, int height, const char *title) {
    svg_draw(svg,
             "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
             "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" viewBox=\"0 0 %d %d\" "
             "font-family=\"sans-serif\" font-size=\"11\" fill=\"#222\">\n"
             "<title>%s</title>\n<rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>\n",
             width, height, width, height, title);
}

size_t svg_cut(const char *text, size_t size, size_t most) {
    while (most > 0 && most < size && (text[most] & 0xc0) == 0x80) {
        most--;
    }
    return min_u64(most, size);
}

/* XML cannot hold control characters, U+FFFE or U+FFFF in any form. */
void svg_text(struct svg *svg, const char *text, size_t size, bool cut) {
    for (size_t at = 0, width = 0; at < size; at += max_u64(width, 1)) {
        const uint8_t *c = (const uint8_t *)text + at;
        width = utf8_character(c, size - at);
        if (width == 0 || *c < ' ' || (width == 3 && c[0] == 0xef && c[1] == 0xbf && c[2] >= 0xbe)) {
            svg_draw(svg, "&#xfffd;");
        } else if (strchr("<>&\"'", *c)) {
            svg_draw(svg, "&#%d;", *c);
        } else {
            svg_draw(svg, "%.*s", (int)width, text + at);
        }
    }
    svg_draw(svg, "%s", cut ? "&#x2026;" : "");
}

void svg_count(struct svg *svg, uint64_t count) {
    uint64_t scale = 1;
    while (count / scale >= 1000) {
        scale *= 1000;
    }
    svg_draw(svg, "%" PRIu64, count / scale);
    while ((scale /= 1000) > 0) {
        svg_draw(svg, ",%03" PRIu64, count / scale % 1000);
    }
}

void svg_round_number(struct svg *svg, double value) {
    static const char *const suffixes[] = {"", "k", "M", "G", "T", "P", "E"};
    size_t power = 0;
    for (; value >= 1000; power++) {
        value /= 1000;
    }
    svg_draw(svg, "%g%s", value, suffixes[power]);
}

/* 1, 2 or 5 times a power of ten, for up to a dozen ticks. */
static uint64_t tick_step(uint64_t length) {
    uint64_t step = 1;
    for (int i = 0; length / step > 12; i++) {
        step = i % 3 == 1 ? step / 2 * 5 : step * 2;
    }
    return step;
}

void svg_axis(struct svg *svg, uint64_t length, int width, int y) {
    svg_draw(svg, "<g text-anchor=\"middle\" fill=\"" SVG_GREY "\">\n");
    for (uint64_t place = 0; place <= length; place += tick_step(length)) {
        double x = width * (double)place / (double)max_u64(length, 1);
        svg_draw(svg, "<path d=\"M%.1f %dv4\" stroke=\"" SVG_GREY "\"/><text x=\"%.1f\" y=\"%d\">", x, y, x, y + 16);
        svg_round_number(svg, (double)place);
        svg_draw(svg, "</text>\n");
    }
    svg_draw(svg, "</g>\n");
}

const char *svg_unit(enum alphabet alphabet) {
    static const char *const units[ALPHABET_COUNT] = {"bases", "residues", "bytes"};
    return units[alphabet];
}
