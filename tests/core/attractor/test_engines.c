#include "core/engines/engines.h"
#include "tests/engine_suite.h"
#include "tests/random.h"
#include "tests/texts.h"
#include "tests/unit.h"

#include <string.h>

enum {
    TEXT_LENGTH = 1500,
    PATTERN_LENGTH = 120,
    HANDOVER = 60,
};

static void build(struct sections *sections, unsigned engines, struct string text, struct text_shape *shape) {
    struct error error;
    struct measures measures;
    struct build_options options = {ALPHABET_DNA, true, engines, .threads = 1, .handover = HANDOVER};
    struct builder *builder = builder_new(&options, &error);
    assert_non_null(builder);
    builder_feed(builder, ALPHABET_DNA, &text, 1);
    assert_true(builder_finish(builder, sections, shape, &measures, &error));
    assert_true(measures.delta > 0 && measures.delta <= (double)measures.z);
    builder_free(builder);
}

static void engines_built_together_share_their_sections(void **state) {
    (void)state;
    struct sections alone = {0};
    struct sections together = {0};
    struct text_shape shape;
    struct string text = string_of("GATTACAGATTACCNGATTA");
    build(&alone, 1U << ENGINE_BALL, text, &shape);
    build(&together, 1U << ENGINE_BALL | 1U << ENGINE_SKYLINE | 1U << ENGINE_GRID, text, &shape);
    assert_int_equal(together.count, alone.count);
    for (size_t i = 0; i < alone.count; i++) {
        assert_false(engine_uses_section(ENGINE_SUFFIXIENT, alone.items[i].name));
        assert_int_equal(together.items[i].size, alone.items[i].size);
        assert_memory_equal(together.items[i].data, alone.items[i].data, alone.items[i].size);
    }
    sections_free(&alone);
    sections_free(&together);
}

/** Returns whether `verify` passed. */
static bool use_altered(const struct engine *engine, const void *index, const uint8_t *letters, uint64_t text_length) {
    struct error error;
    struct mem_lists found = {0};
    struct searcher *searcher = searcher_new(engine, index, ALPHABET_DNA, &error);
    const struct pattern patterns[] = {{0, PATTERN_LENGTH}, {0, HANDOVER - 1}};
    assert_true(searcher_run(searcher, &(struct batch){letters, patterns, 2}, &(struct search_options){1, true}, &found,
                             &error));
    for (size_t i = 0; i < found.count; i++) {
        assert_in_range(found.mems[i].length, 1, PATTERN_LENGTH - found.mems[i].start);
        assert_in_range(found.mems[i].position & ~MEM_REVERSE, 0, text_length - found.mems[i].length);
    }
    uint16_t symbols[TEXT_LENGTH + 1];
    engine->extract(index, 0, text_length, symbols);
    searcher_free(searcher);
    mem_lists_free(&found);
    return engine->verify(index, &error);
}

static void altered_sections_are_refused_or_harmless(void **state) {
    (void)state;
    uint64_t seed = 3;
    uint8_t text[TEXT_LENGTH];
    uint8_t pattern[PATTERN_LENGTH];
    text_generate(&seed, TEXT_MUTATED, ALPHABET_DNA, text, TEXT_LENGTH);
    text[TEXT_LENGTH / 2] = 'N';
    struct sections sections = {0};
    struct text_shape shape;
    build(&sections, 1U << ENGINE_BALL, (struct string){text, TEXT_LENGTH}, &shape);
    unsigned refused = 0;
    unsigned caught = 0;
    for (unsigned round = 0; round < 4000; round++) {
        const struct section *section = &sections.items[random_below(&seed, sections.count)];
        uint8_t *byte = (uint8_t *)section->data + random_below(&seed, section->size);
        uint8_t flip = round % 2 ? 1U << random_below(&seed, 8) : 1 + random_below(&seed, 255);
        *byte ^= flip;
        struct error error;
        const struct engine *engine = engine_get(round % 3 ? ENGINE_BALL : ENGINE_GRID);
        void *index = engine->open(&sections, &shape, &error);
        refused += !index;
        if (index) {
            pattern_generate(&seed, ALPHABET_DNA, (struct string){text, TEXT_LENGTH}, pattern, PATTERN_LENGTH);
            bool passed = use_altered(engine, index, pattern, shape.length);
            assert_false(passed && round % 3 && strncmp(section->name, "skyline.", 8) == 0);
            caught += !passed;
            engine->close(index);
        }
        *byte ^= flip;
    }
    assert_true(refused > 0 && caught > 0);
    sections_free(&sections);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(engines_built_together_share_their_sections),
        cmocka_unit_test(altered_sections_are_refused_or_harmless),
    };
    return engine_suite_run("grid", (struct suite){ENGINE_GRID, 0, LAYOUT_DEFAULT, 6, 16, 4000}) +
           engine_suite_run("skyline", (struct suite){ENGINE_SKYLINE, 0, LAYOUT_DEFAULT, 6, 16, 4000}) +
           engine_suite_run("ball, never handing over",
                            (struct suite){ENGINE_BALL, UINT32_MAX, LAYOUT_DEFAULT, 6, 16, 4000}) +
           engine_suite_run("ball, at the paper's hand-over",
                            (struct suite){ENGINE_BALL, 0, LAYOUT_DEFAULT, 4, 16, 400}) +
           cmocka_run_group_tests(tests, NULL, NULL);
}
