#include "core/base/minmax.h"
#include "store/index/format/container.h"

#include <xxhash.h>
#ifdef HAVE_XXH3_DISPATCH
/* Replaces the XXH3 functions by ones that choose AVX2 or AVX-512 at run time. */
#include <xxh_x86dispatch.h>
#endif

uint64_t container_checksum(const void *bytes, uint64_t size, uint64_t offset) {
    uint64_t sum = 0;
    for (uint64_t at = 0; at < size; at += CHECKSUM_BLOCK) {
        uint64_t block = (offset + at) / CHECKSUM_BLOCK;
        sum += XXH3_64bits_withSeed((const uint8_t *)bytes + at, min_u64(size - at, CHECKSUM_BLOCK), block);
    }
    return sum;
}

uint64_t container_table_checksum(const struct container_table *table) {
    size_t from = offsetof(struct container_header, version);
    return XXH3_64bits((const uint8_t *)table + from, container_table_size(table->header.count) - from);
}
