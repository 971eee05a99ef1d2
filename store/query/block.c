/*
 * Packed, a block is a header and then columns, since like values side by side compress best: the pieces' sizes, the
 * names, the MEMs' starts (as steps) and lengths, and last the positions, which hardly compress at all.
 */
#include "store/query/block.h"

#include <stdlib.h>
#include <string.h>

struct packed_block_header {
    uint64_t first;
    struct mem before;
    uint32_t from;
    uint32_t length;
    uint32_t pieces;
    uint32_t mems;
    uint32_t names_size;
    uint16_t position_size;
    uint16_t bare;
};

enum {
    VARINT_ROOM = 5,
    /* Positions are read and written as whole words. */
    TAIL_PADDING = 8,
};

static uint8_t *put_varint(uint8_t *at, uint32_t value) {
    for (; value >= 0x80; value >>= 7) {
        *at++ = value | 0x80;
    }
    *at++ = value;
    return at;
}

static uint32_t get_varint(const uint8_t **at) {
    uint32_t value = 0;
    for (unsigned shift = 0;; shift += 7) {
        uint8_t byte = *(*at)++;
        value |= (uint32_t)(byte & 0x7f) << shift;
        if (byte < 0x80) {
            return value;
        }
    }
}

/* With the strand in the lowest bit, a position is a small number. */
static uint64_t fold_position(uint64_t position) {
    return position << 1 | position >> 63;
}

static struct packed_block_header describe(const struct block *block, bool positions) {
    struct packed_block_header header = {
        .first = block->first,
        .before = block->before,
        .from = block->pieces[0].from,
        .length = block->pieces[0].length,
        .pieces = block->count,
        .mems = block_mem_count(block),
        .bare = block->bare,
    };
    for (size_t i = 0; i < block->count; i++) {
        header.names_size += block->pieces[i].name_size;
    }
    if (positions) {
        uint64_t bits = 1;
        for (size_t i = 0; i < header.mems; i++) {
            bits |= block->mems[i].position;
        }
        header.position_size = (71 - __builtin_clzll(fold_position(bits))) / 8;
    }
    return header;
}

static uint8_t *pack_pieces(const struct block *block, uint8_t *at) {
    uint32_t mems = 0;
    for (const struct piece *piece = block->pieces; piece < block->pieces + block->count; piece++) {
        at = put_varint(at, piece->to - piece->from);
        at = put_varint(at, piece->mems_end - mems);
        at = put_varint(at, piece->name_size);
        mems = piece->mems_end;
    }
    for (const struct piece *piece = block->pieces; piece < block->pieces + block->count; piece++) {
        at = mempcpy(at, block->names + piece->name_from, piece->name_size);
    }
    return at;
}

static uint8_t *pack_mems(const struct block *block, size_t position_size, uint8_t *at) {
    const struct mem *mem = block->mems;
    for (size_t i = 0; i < block->count; i++) {
        uint32_t start = block->pieces[i].from;
        for (const struct mem *end = block->mems + block->pieces[i].mems_end; mem < end; mem++) {
            uint32_t length = mem->length;
            at = put_varint(at, mem->start - start);
            at = put_varint(at, length);
            start = mem->start;
        }
    }
    for (const struct mem *each = block->mems; position_size && each < mem; each++, at += position_size) {
        uint64_t folded = fold_position(each->position);
        memcpy(at, &folded, sizeof folded);
    }
    return at;
}

bool block_pack(const struct block *block, bool positions, struct buffer *out, struct error *error) {
    struct packed_block_header header = describe(block, positions);
    size_t room = sizeof header + block->count * 3 * VARINT_ROOM + header.names_size +
                  (size_t)header.mems * (2 * VARINT_ROOM + header.position_size) + TAIL_PADDING;
    if (!buffer_reserve(out, room, error)) {
        return false;
    }
    uint8_t *at = mempcpy(out->data + out->size, &header, sizeof header);
    at = pack_pieces(block, at);
    at = pack_mems(block, header.position_size, at);
    memset(at, 0, TAIL_PADDING);
    out->size = at + TAIL_PADDING - out->data;
    return true;
}

static const uint8_t *unpack_pieces(const struct packed_block_header *header, const uint8_t *at, struct piece *pieces) {
    uint32_t mems = 0;
    uint32_t names = 0;
    for (struct piece *piece = pieces; piece < pieces + header->pieces; piece++) {
        piece->from = header->from;
        piece->to = header->from + get_varint(&at);
        piece->length = piece == pieces ? header->length : piece->to;
        piece->mems_end = mems += get_varint(&at);
        piece->name_from = names;
        names += piece->name_size = get_varint(&at);
    }
    return at;
}

static void unpack_mems(const struct packed_block_header *header, const uint8_t *at, const struct piece *pieces,
                        struct mem *mems) {
    struct mem *mem = mems;
    for (size_t i = 0; i < header->pieces; i++) {
        uint32_t start = pieces[i].from;
        for (const struct mem *end = mems + pieces[i].mems_end; mem < end; mem++) {
            mem->start = start += get_varint(&at);
            mem->length = get_varint(&at);
        }
    }
    uint64_t mask = header->position_size ? UINT64_MAX >> (64 - 8 * header->position_size) : 0;
    for (struct mem *each = mems; each < mem; each++, at += header->position_size) {
        uint64_t folded;
        memcpy(&folded, at, sizeof folded);
        each->position = (folded & mask) >> 1 | (folded & mask) << 63;
    }
}

bool block_unpack(const uint8_t *bytes, struct block_storage *storage, struct error *error) {
    struct packed_block_header header;
    memcpy(&header, bytes, sizeof header);
    if (!array_reserve(storage->pieces, storage->pieces_capacity, header.pieces, error) ||
        !array_reserve(storage->mems, storage->mems_capacity, header.mems, error) ||
        !buffer_reserve(&storage->names, header.names_size + BLOCK_NAME_PADDING, error)) {
        return false;
    }
    const uint8_t *names = unpack_pieces(&header, bytes + sizeof header, storage->pieces);
    memcpy(storage->names.data, names, header.names_size);
    unpack_mems(&header, names + header.names_size, storage->pieces, storage->mems);
    storage->block = (struct block){
        .pieces = storage->pieces,
        .count = header.pieces,
        .mems = storage->mems,
        .before = header.before,
        .names = (const char *)storage->names.data,
        .first = header.first,
        .bare = header.bare,
    };
    return true;
}

void block_storage_free(struct block_storage *storage) {
    free(storage->pieces);
    free(storage->mems);
    buffer_free(&storage->names);
    *storage = (struct block_storage){0};
}
