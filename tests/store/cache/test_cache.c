#include "core/base/minmax.h"
#include "store/cache/spool.h"
#include "tests/random.h"
#include "tests/unit.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    KB = 1024,
    MB = 1024 * KB,
};

struct fixture {
    char path[4096];
    int directory;
    struct cache *cache;
};

static struct error error;

static int set_up(void **state) {
    static struct fixture fixture;
    const char *temporary = getenv("TMPDIR");
    snprintf(fixture.path, sizeof fixture.path, "%s/msfs-cache-XXXXXX", temporary ? temporary : "/tmp");
    fixture.directory = mkdtemp(fixture.path) ? open(fixture.path, O_RDONLY | O_DIRECTORY) : -1;
    *state = &fixture;
    return fixture.directory < 0;
}

/* It fails if a file is left behind. */
static int tear_down(void **state) {
    struct fixture *fixture = *state;
    cache_free(fixture->cache);
    close(fixture->directory);
    return rmdir(fixture->path);
}

static struct cache *make_cache(void **state, uint64_t memory, uint64_t disk) {
    struct fixture *fixture = *state;
    fixture->cache = cache_new(fixture->directory, memory, disk, &error);
    assert_non_null(fixture->cache);
    return fixture->cache;
}

static uint64_t disk_used(void **state) {
    const struct fixture *fixture = *state;
    DIR *directory = opendir(fixture->path);
    uint64_t total = 0;
    for (struct dirent *entry; directory && (entry = readdir(directory));) {
        struct stat status;
        assert_int_equal(fstatat(fixture->directory, entry->d_name, &status, 0), 0);
        total += S_ISREG(status.st_mode) ? status.st_size : 0;
    }
    assert_true(directory && closedir(directory) == 0);
    return total;
}

static uint8_t *noise(uint64_t seed, size_t size, unsigned symbols) {
    uint8_t *bytes = test_malloc(size + 1);
    for (size_t i = 0; i < size; i++) {
        bytes[i] = random_below(&seed, symbols);
    }
    return bytes;
}

static bool add_noise(struct cache_entry *entry, uint64_t seed, size_t size) {
    uint8_t *bytes = noise(seed, size, 256);
    struct buffer chunk = {0};
    assert_true(cache_compress(bytes, size, &chunk, &error));
    bool added = cache_add(entry, &chunk, NULL, &error);
    buffer_free(&chunk);
    test_free(bytes);
    return added;
}

static void expect_noise(struct cache_entry *entry, size_t number, uint64_t seed, size_t size) {
    uint8_t *bytes = noise(seed, size, 256);
    struct buffer got = {0};
    assert_true(cache_get(entry, number, &got, &error));
    assert_int_equal(got.size, size);
    assert_memory_equal(got.data, bytes, size);
    buffer_free(&got);
    test_free(bytes);
}

static struct cache_entry *idle_entry(struct cache *cache, enum cache_worth worth, size_t size) {
    struct cache_entry *entry = cache_entry_new(cache, worth, &error);
    assert_true(add_noise(entry, size, size));
    cache_unpin(entry);
    return entry;
}

static void chunks_come_back_from_memory_and_from_disk(void **state) {
    struct cache_entry *entry = cache_entry_new(make_cache(state, 100 * KB, MB), CACHE_DERIVED, &error);
    for (size_t i = 0; i < 40; i++) {
        assert_true(add_noise(entry, i, i * i * 20));
    }
    assert_in_range(disk_used(state), 300 * KB, MB);
    for (size_t i = 0; i < 40; i++) {
        expect_noise(entry, i, i, i * i * 20);
    }
    cache_entry_free(entry);
}

static void derived_entries_go_first_then_the_least_recently_used(void **state) {
    struct cache *cache = make_cache(state, 350 * KB, 0);
    struct cache_entry *entries[5];
    entries[0] = idle_entry(cache, CACHE_ORIGINAL, 100 * KB);
    entries[1] = idle_entry(cache, CACHE_ORIGINAL, 100 * KB);
    entries[2] = idle_entry(cache, CACHE_DERIVED, 100 * KB);
    assert_true(cache_pin(entries[0]));
    cache_unpin(entries[0]);
    entries[3] = idle_entry(cache, CACHE_ORIGINAL, 100 * KB);
    assert_true(cache_dropped(entries[2]));
    assert_false(cache_dropped(entries[1]));
    entries[4] = idle_entry(cache, CACHE_ORIGINAL, 100 * KB);
    assert_false(cache_pin(entries[1]));
    assert_false(cache_dropped(entries[0]));
    for (size_t i = 0; i < 5; i++) {
        cache_entry_free(entries[i]);
    }
}

static void what_cannot_fit_is_enospc_and_spares_pinned_and_small_entries(void **state) {
    struct cache *cache = make_cache(state, 200 * KB, 200 * KB);
    struct cache_entry *small = idle_entry(cache, CACHE_ORIGINAL, 100);
    struct cache_entry *pinned = idle_entry(cache, CACHE_DERIVED, 50 * KB);
    assert_true(cache_pin(pinned));
    struct cache_entry *large = cache_entry_new(cache, CACHE_ORIGINAL, &error);
    size_t added = 0;
    while (added < 100 && add_noise(large, added, 10 * KB)) {
        added++;
    }
    assert_int_equal(error.code, ENOSPC);
    assert_in_range(added, 32, 35);
    assert_in_range(disk_used(state), 190 * KB, 200 * KB);
    assert_in_range(cache_room(cache), 0, 25 * KB);
    assert_false(cache_dropped(small));
    expect_noise(pinned, 0, 50 * KB, 50 * KB);
    cache_entry_free(large);
    cache_entry_free(pinned);
    assert_int_equal(cache_room(cache), 400 * KB);
    cache_entry_free(small);
}

static void shedding_frees_the_disk_of_derived_entries_alone(void **state) {
    struct cache *cache = make_cache(state, 0, MB);
    struct cache_entry *original = idle_entry(cache, CACHE_ORIGINAL, 20 * KB);
    struct cache_entry *derived = idle_entry(cache, CACHE_DERIVED, 100 * KB);
    assert_true(cache_shed(cache));
    assert_false(cache_shed(cache));
    assert_in_range(disk_used(state), 20 * KB, 21 * KB);
    cache_entry_free(original);
    cache_entry_free(derived);
}

static void expect_prefix(struct spool *spool, const uint8_t *bytes, size_t size) {
    struct spool_reader reader = {.spool = spool, .left = size};
    static uint8_t piece[70000];
    size_t done = 0;
    for (ssize_t got; (got = spool_read(&reader, piece, sizeof piece, &error)) > 0; done += got) {
        assert_true(done + got <= size && memcmp(piece, bytes + done, got) == 0);
    }
    assert_int_equal(done, size);
    spool_reader_free(&reader);
}

static void any_prefix_of_a_spool_reads_back_and_copies(void **state) {
    /* Four symbols take a quarter of the space, so this fits only if it is compressed. */
    struct cache *cache = make_cache(state, 256 * KB, 2 * MB);
    const size_t total = 3 * MB;
    uint8_t *bytes = noise(1, total, 4);
    struct spool *spool = spool_new(cache, &error);
    uint64_t seed = 2;
    for (size_t size = 0; size < total;) {
        size_t count = min_u64(total - size, random_below(&seed, 1 << random_below(&seed, 21)));
        bool zeros = random_below(&seed, 8) == 0;
        memset(bytes + size, 0, zeros ? count : 0);
        assert_true(spool_append(spool, zeros ? NULL : bytes + size, count, &error));
        size += count;
        assert_true(random_below(&seed, 6) || spool_flush(spool, &error));
        expect_prefix(spool, bytes, random_below(&seed, 2) ? size : random_below(&seed, size + 1));
    }
    struct spool *copy = spool_new(cache, &error);
    assert_true(spool_append_spool(copy, spool, total - 7, &error));
    spool_unref(spool);
    expect_prefix(copy, bytes, total - 7);
    spool_unref(copy);
    test_free(bytes);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(chunks_come_back_from_memory_and_from_disk, set_up, tear_down),
        cmocka_unit_test_setup_teardown(derived_entries_go_first_then_the_least_recently_used, set_up, tear_down),
        cmocka_unit_test_setup_teardown(what_cannot_fit_is_enospc_and_spares_pinned_and_small_entries, set_up,
                                        tear_down),
        cmocka_unit_test_setup_teardown(shedding_frees_the_disk_of_derived_entries_alone, set_up, tear_down),
        cmocka_unit_test_setup_teardown(any_prefix_of_a_spool_reads_back_and_copies, set_up, tear_down),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
