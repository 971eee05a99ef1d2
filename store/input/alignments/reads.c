/*
 * From alignment records to reads. Neighbouring records of one name make a group. As in samtools fastq, it
 * gives a first mate, a second mate and a read that is neither, at most one of each and in that order. For BAM output
 * it is one read or two mates with their secondary and supplementary records, all in the file's order.
 */
#include "core/base/minmax.h"
#include "store/input/alignments/alignment_file.h"
#include "store/input/alignments/alignments.h"

#include <errno.h>
#include <htslib/bgzf.h>
#include <inttypes.h>
#include <stdlib.h>

struct name_group {
    bam1_t *reads[3];
    size_t count;
    /* How many of them were given out. */
    size_t given;
    struct buffer name;
    /* With ORIGINALS_BAM, all the records, and where each read's share of them ends. */
    struct buffer records;
    size_t ends[2];
};

struct alignment_reader {
    struct format_reader reader;
    struct alignment_file file;
    enum originals originals;
    uint64_t max_size;
    struct hts_stream encoded;
    BGZF *encoder;

    /* The record after the group, if `has_next`. A fault there waits until the group is given out. */
    bam1_t *next;
    bool has_next;
    bool ended;
    bool failed;
    struct error failure;
    struct name_group group;
    uint64_t reads;
    uint64_t bases;
    /* Secondary and supplementary records that had no read beside them, and those of them that the next read may own.
     */
    uint64_t strays;
    uint64_t leading;
    /* Reads that their group had already. */
    uint64_t repeats;

    /* The present read, and how many of its letters were given out. */
    struct record record;
    struct buffer name;
    struct buffer letters;
    size_t letters_given;
};

/* 1 or 2 for a mate, else 0. */
static int mate_number(const bam1_t *read) {
    int flags = read->core.flag & (BAM_FPAIRED | BAM_FREAD1 | BAM_FREAD2);
    return flags == (BAM_FPAIRED | BAM_FREAD1) ? 1 : flags == (BAM_FPAIRED | BAM_FREAD2) ? 2 : 0;
}

static bool is_read(const struct alignment_reader *reader, const bam1_t *record) {
    return !(record->core.flag & (BAM_FSECONDARY | BAM_FSUPPLEMENTARY)) &&
           (record->core.l_qseq > 0 || reader->originals == ORIGINALS_BAM);
}

/* Takes what a call that wrote to the encoder returned. */
static bool finish_encoding(struct alignment_reader *reader, int result, struct error *error) {
    /* Without compression no block is held, and htslib 1.16 crashes if it tries to flush one. */
    reader->encoder->block_offset = 0;
    if (result < 0 || hflush(reader->encoder->fp) != 0) {
        return error_set(error, EBADMSG, "a position or a length is too great for BAM");
    }
    return !reader->encoded.failed || error_memory(error);
}

static void swap_records(bam1_t **a, bam1_t **b) {
    bam1_t *first = *a;
    *a = *b;
    *b = first;
}

/* The place of a read in its group. */
static int rank_of(const bam1_t *read) {
    int flags = read->core.flag & (BAM_FREAD1 | BAM_FREAD2);
    return flags == BAM_FREAD1 ? 0 : flags == BAM_FREAD2 ? 1 : 2;
}

static bool has_qualities(const bam1_t *read) {
    return bam_get_qual(read)[0] != 0xff;
}

/* Of two records of one read, take the first that has qualities. */
static void add_in_order(struct alignment_reader *reader) {
    struct name_group *group = &reader->group;
    for (size_t i = 0; i < group->count; i++) {
        if (rank_of(group->reads[i]) == rank_of(reader->next)) {
            reader->repeats++;
            if (!has_qualities(group->reads[i]) && has_qualities(reader->next)) {
                swap_records(&group->reads[i], &reader->next);
            }
            return;
        }
    }
    swap_records(&group->reads[group->count], &reader->next);
    for (size_t i = group->count++; i > 0 && rank_of(group->reads[i - 1]) > rank_of(group->reads[i]); i--) {
        swap_records(&group->reads[i - 1], &group->reads[i]);
    }
}

static bool add_encoded(struct alignment_reader *reader, struct error *error) {
    struct name_group *group = &reader->group;
    if (!finish_encoding(reader, bam_write1(reader->encoder, reader->next), error)) {
        return false;
    }
    if (is_read(reader, reader->next)) {
        reader->strays -= reader->leading;
        reader->leading = 0;
        swap_records(&group->reads[group->count++], &reader->next);
    } else if (group->count == 0) {
        reader->strays++;
        reader->leading++;
    }
    group->ends[group->count == 2] = group->records.size;
    return true;
}

/* Add the next record to the group, unless it starts another. */
static bool add_to_group(struct alignment_reader *reader, struct error *error) {
    struct name_group *group = &reader->group;
    const char *name = bam_get_qname(reader->next);
    bool same_name = group->name.size > 0 && strcmp(name, (const char *)group->name.data) == 0;
    bool read = is_read(reader, reader->next);
    bool mate = group->count == 1 && mate_number(group->reads[0]) + mate_number(reader->next) == 3;
    /* "*" stands for any name. */
    bool takes_mates_only = reader->encoder || strcmp(name, "*") == 0;
    if (group->count > 0 && (!same_name || (takes_mates_only && read && !mate))) {
        return true;
    }
    if (!same_name) {
        group->records.size = group->name.size = reader->leading = 0;
        if (!buffer_append(&group->name, name, strlen(name) + 1, error)) {
            return false;
        }
    }
    reader->has_next = false;
    if (read && !reader->encoder) {
        add_in_order(reader);
    }
    return !reader->encoder || add_encoded(reader, error);
}

static void give_warnings(struct alignment_reader *reader) {
    if (reader->strays > 0) {
        record_input_warn(reader->file.input,
                          "left out %" PRIu64 " secondary or supplementary record%s that did not lie next to the read "
                          "itself; samtools collate brings them together",
                          reader->strays, reader->strays == 1 ? "" : "s");
    }
    if (reader->repeats > 0) {
        record_input_warn(reader->file.input,
                          "left out %" PRIu64 " read%s with the name of the one before, as samtools fastq does",
                          reader->repeats, reader->repeats == 1 ? "" : "s");
    }
}

static bool read_next_group(struct alignment_reader *reader, struct error *error) {
    struct name_group *group = &reader->group;
    group->count = group->given = group->name.size = 0;
    do {
        if (!reader->has_next && !alignment_file_read(&reader->file, reader->next, &reader->has_next, error)) {
            return false;
        }
        reader->ended = !reader->has_next;
        if (reader->has_next && !add_to_group(reader, error)) {
            return false;
        }
    } while (!reader->has_next && !reader->ended);
    if (reader->ended) {
        give_warnings(reader);
    }
    return true;
}

static void fill_group(struct alignment_reader *reader) {
    if (reader->group.given == reader->group.count && !reader->ended && !reader->failed) {
        reader->failed = !read_next_group(reader, &reader->failure);
    }
}

static bool decode_name(struct buffer *name, const bam1_t *read, struct error *error) {
    static const char *const suffixes[] = {"", "/1", "/2"};
    const char *text = bam_get_qname(read);
    const char *suffix = suffixes[mate_number(read)];
    size_t size = 0;
    uint8_t bits = 0;
    for (; (uint8_t)text[size] > ' '; size++) {
        bits |= text[size];
    }
    name->size = 0;
    return buffer_append(name, text, size, error) && (bits < 0x80 || utf8_repair(name, error)) &&
           buffer_append(name, suffix, strlen(suffix) + 1, error);
}

/* As it was sequenced. */
static bool decode_letters(struct buffer *letters, const bam1_t *read, struct error *error) {
    size_t length = read->core.l_qseq;
    const uint8_t *codes = bam_get_seq(read);
    letters->size = 0;
    if (!buffer_reserve(letters, length + 1, error)) {
        return false;
    }
    letters->size = length;
    uint8_t *restrict out = letters->data;
    if (!bam_is_rev(read)) {
        for (size_t i = 0; 2 * i < length; i++) {
            out[2 * i] = "=ACMGRSVTWYHKDBN"[codes[i] >> 4];
            out[2 * i + 1] = "=ACMGRSVTWYHKDBN"[codes[i] & 15];
        }
        return true;
    }
    static const char complements[] = "=TGKCYSBAWRDMHVN";
    for (size_t i = 0; 2 * i + 1 < length; i++) {
        out[length - 1 - 2 * i] = complements[codes[i] >> 4];
        out[length - 2 - 2 * i] = complements[codes[i] & 15];
    }
    if (length % 2) {
        out[0] = complements[codes[length / 2] >> 4];
    }
    return true;
}

/* Make the next read the present one. *read is NULL at the end. */
static bool next_read(struct alignment_reader *reader, const bam1_t **read, struct error *error) {
    struct name_group *group = &reader->group;
    fill_group(reader);
    reader->letters.size = reader->letters_given = 0;
    *read = group->given < group->count ? group->reads[group->given++] : NULL;
    if (!*read) {
        if (reader->failed) {
            *error = reader->failure;
        }
        return !reader->failed;
    }
    reader->reads++;
    /* The window's limit does not see what CRAM decompresses to. */
    reader->bases += (*read)->core.l_qseq;
    if (reader->max_size && reader->bases > reader->max_size) {
        return window_refuse_size(reader->max_size, error);
    }
    return decode_name(&reader->name, *read, error) && decode_letters(&reader->letters, *read, error);
}

static bool alignments_next(struct format_reader *base, const struct record **record, struct error *error) {
    struct alignment_reader *reader = (struct alignment_reader *)base;
    const bam1_t *read;
    bool ok = next_read(reader, &read, error);
    reader->record = (struct record){.name = (const char *)reader->name.data, .description = ""};
    *record = ok && read ? &reader->record : NULL;
    return ok;
}

static bool alignments_letters(struct format_reader *base, struct buffer *letters, struct record_batch *borrower,
                               size_t limit, bool *more, struct error *error) {
    (void)borrower;
    struct alignment_reader *reader = (struct alignment_reader *)base;
    size_t size = min_u64(limit, reader->letters.size - reader->letters_given);
    reader->letters_given += size;
    *more = size == limit;
    return size == 0 || buffer_append(letters, reader->letters.data + reader->letters_given - size, size, error);
}

static bool append_fastq(const struct alignment_reader *reader, const bam1_t *read, struct buffer *out,
                         struct error *error) {
    enum {
        /* What samtools gives a read that has no qualities. */
        DEFAULT_QUALITY = 'B',
        BEST_QUALITY = '~' - '!',
    };
    size_t length = reader->letters.size;
    if (!buffer_reserve(out, reader->name.size + 2 * length + 5, error)) {
        return false;
    }
    uint8_t *restrict at = out->data + out->size;
    *at++ = '@';
    at = mempcpy(at, reader->name.data, reader->name.size - 1);
    *at++ = '\n';
    at = mempcpy(mempcpy(at, reader->letters.data, length), "\n+\n", 3);
    const uint8_t *qualities = bam_get_qual(read);
    if (!has_qualities(read)) {
        memset(at, DEFAULT_QUALITY, length);
    } else {
        const uint8_t *from = bam_is_rev(read) ? qualities + length - 1 : qualities;
        ptrdiff_t step = bam_is_rev(read) ? -1 : 1;
        for (size_t i = 0; i < length; i++) {
            uint8_t quality = from[step * (ptrdiff_t)i];
            at[i] = '!' + (quality < BEST_QUALITY ? quality : BEST_QUALITY);
        }
    }
    at[length] = '\n';
    out->size = at + length + 1 - out->data;
    return true;
}

static bool append_original(const struct alignment_reader *reader, const bam1_t *read, struct buffer *out,
                            struct error *error) {
    if (reader->originals != ORIGINALS_BAM) {
        return reader->originals == ORIGINALS_NONE || append_fastq(reader, read, out, error);
    }
    const struct name_group *group = &reader->group;
    size_t from = group->given == 2 ? group->ends[0] : 0;
    return buffer_append(out, group->records.data + from, group->ends[group->given - 1] - from, error);
}

static bool alignments_batch(struct format_reader *base, struct record_batch *batch, size_t target, size_t count,
                             struct error *error) {
    struct alignment_reader *reader = (struct alignment_reader *)base;
    bool whole = reader->originals != ORIGINALS_NONE;
    batch->first = reader->reads - batch->count;
    for (bool mate_follows = false; batch->count < count && (record_batch_cost(batch) < target || mate_follows);) {
        const bam1_t *read;
        size_t from = batch->letters.size;
        if (!next_read(reader, &read, error)) {
            return false;
        }
        if (!read) {
            break;
        }
        if (!record_batch_reserve(batch, 1, error) ||
            !buffer_append(&batch->names, reader->name.data, reader->name.size, error) ||
            !alignments_letters(base, &batch->letters, NULL, whole ? SIZE_MAX : target, &batch->unfinished, error) ||
            !append_original(reader, read, &batch->originals, error)) {
            batch->unfinished = false;
            return false;
        }
        record_batch_end_record(batch, from);
        mate_follows = whole && reader->group.given < reader->group.count;
    }
    return true;
}

static void alignments_close(struct format_reader *base) {
    struct alignment_reader *reader = (struct alignment_reader *)base;
    if (reader->encoder) {
        bgzf_close(reader->encoder);
    }
    alignment_file_close(&reader->file);
    bam_destroy1(reader->next);
    for (size_t i = 0; i < 3; i++) {
        bam_destroy1(reader->group.reads[i]);
    }
    buffer_free(&reader->group.name);
    buffer_free(&reader->group.records);
    buffer_free(&reader->name);
    buffer_free(&reader->letters);
    buffer_free(&base->bam_header);
    free(reader);
}

static bool append_u32(struct buffer *out, uint64_t value, struct error *error) {
    return value <= UINT32_MAX ? buffer_append(out, &(uint32_t){value}, sizeof(uint32_t), error)
                               : error_set(error, EBADMSG, "a position or a length is too great for BAM");
}

/* SAM specification, 4.2. bam_hdr_write ends by flushing a block (see finish_encoding). */
static bool encode_header(sam_hdr_t *header, struct buffer *out, struct error *error) {
    const char *text = sam_hdr_str(header);
    size_t size = text ? sam_hdr_length(header) : 0;
    bool ok = buffer_append(out, "BAM\1", 4, error) && append_u32(out, size, error) &&
              buffer_append(out, text, size, error) && append_u32(out, sam_hdr_nref(header), error);
    for (int i = 0; ok && i < sam_hdr_nref(header); i++) {
        const char *name = sam_hdr_tid2name(header, i);
        ok = append_u32(out, strlen(name) + 1, error) && buffer_append(out, name, strlen(name) + 1, error) &&
             append_u32(out, sam_hdr_tid2len(header, i), error);
    }
    return ok;
}

/* It writes BAM without BGZF around it: the header now, and later each group's records. */
static bool open_encoder(struct alignment_reader *reader, struct error *error) {
    reader->encoded.output = &reader->group.records;
    hFILE *file = hts_stream_open(&reader->encoded);
    reader->encoder = file ? bgzf_hopen(file, "wu") : NULL;
    if (!reader->encoder) {
        if (file) {
            hclose_abruptly(file);
        }
        return error_memory(error);
    }
    return encode_header(reader->file.header, &reader->reader.bam_header, error);
}

struct format_reader *alignments_open(struct record_input *input, enum input_layout layout,
                                      const struct query_format *format, struct error *error) {
    struct alignment_reader *reader = malloc(sizeof *reader);
    if (!reader) {
        error_out_of_memory(error);
        return NULL;
    }
    *reader = (struct alignment_reader){
        .reader = {.next = alignments_next,
                   .letters = alignments_letters,
                   .batch = alignments_batch,
                   .close = alignments_close},
        .originals = format->originals,
        .max_size = format->max_size,
        .next = bam_init1(),
        .group.reads = {bam_init1(), bam_init1(), bam_init1()},
    };
    bam1_t *const *reads = reader->group.reads;
    if (!((reader->next && reads[0] && reads[1] && reads[2]) || error_memory(error)) ||
        !alignment_file_open(&reader->file, input, layout, format, error) ||
        (format->originals == ORIGINALS_BAM && !open_encoder(reader, error))) {
        alignments_close(&reader->reader);
        return NULL;
    }
    fill_group(reader);
    reader->reader.has_mates = true;
    return &reader->reader;
}
