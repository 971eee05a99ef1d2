#include "store/input/alignments/alignment_file.h"

#include "store/input/stream/decompress.h"

#include <errno.h>
#include <htslib/cram.h>
#include <htslib/hts_log.h>
#include <inttypes.h>
#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

/* SAM is split into lines here, so that it may be as untidy as other text, and its errors have lines. */

/* Go to the first byte of the next line that is not blank, or to the end. */
static bool skip_blank_lines(struct alignment_file *file, struct error *error) {
    struct stream_window *window = &file->input->window;
    while (window_need(window, 4, error)) {
        size_t size = is_line_end(*window->at) ? 1 : utf8_blank(window->at, window_size(window));
        if (size == 0) {
            return true;
        }
        file->count += window->at[0] == '\n' || (window->at[0] == '\r' && window->at[1] != '\n');
        window->at += size;
    }
    return false;
}

/* Blanks at the end are left out, unless they are spaces in a tag's text. */
static void trim_line(struct buffer *text, size_t from) {
    const uint8_t *tab = memrchr(text->data + from, '\t', text->size - from);
    bool in_text = tab && text->data + text->size - tab > 5 && memcmp(tab + 3, ":Z:", 3) == 0;
    while (!in_text && text->size > from && is_blank(text->data[text->size - 1])) {
        text->size--;
    }
    text->data[text->size] = '\0';
}

/* Append the rest of the line, less its end. A NUL follows. */
static bool append_line(struct alignment_file *file, struct error *error) {
    struct stream_window *window = &file->input->window;
    size_t from = file->line.size;
    while (window_need(window, 1, error)) {
        size_t size = strcspn((const char *)window->at, "\r\n");
        /* A zero byte is the window's padding, or else is kept, to be refused. */
        size += size == 0 && window_size(window) > 0 && *window->at == 0;
        if (!buffer_append(&file->line, window->at, size, error) || !buffer_reserve(&file->line, 1, error)) {
            return false;
        }
        window->at += size;
        if (size == 0) {
            trim_line(&file->line, from);
            return window_size(window) > 0 || !file->input->lacks_end_block || refuse_missing_end_block(error);
        }
    }
    return false;
}

static bool open_sam(struct alignment_file *file, bool needs_header, struct error *error) {
    struct stream_window *window = &file->input->window;
    struct buffer *text = &file->line;
    while (skip_blank_lines(file, error)) {
        if (*window->at != '@') {
            /* To htslib, a read on a sequence that the header lacks is unmapped, provided that the header has some. */
            static const char any[] = "@SQ\tSN:any\tLN:1\n";
            errno = 0;
            file->header = !needs_header ? sam_hdr_parse(strlen(any), any)
                           : text->size  ? sam_hdr_parse(text->size, (const char *)text->data)
                                         : sam_hdr_init();
            return file->header ||
                   (errno == ENOMEM ? error_memory(error) : error_set(error, EBADMSG, "the SAM header is malformed"));
        }
        if (!append_line(file, error) || !buffer_printf(text, error, "\n")) {
            return false;
        }
    }
    return false;
}

static bool read_sam(struct alignment_file *file, bam1_t *record, bool *found, struct error *error) {
    struct buffer *line = &file->line;
    line->size = 0;
    if (!skip_blank_lines(file, error) || !append_line(file, error)) {
        return false;
    }
    *found = line->size > 0;
    kstring_t text = {line->size, line->capacity, (char *)line->data};
    errno = 0;
    if (!*found || (!memchr(line->data, 0, line->size) && sam_parse1(&text, file->header, record) >= 0)) {
        return true;
    }
    if (errno == ENOMEM) {
        return error_memory(error);
    }
    bool last = file->input->window.ended && window_size(&file->input->window) == 0;
    return error_set(error, EBADMSG, "line %" PRIu64 ": this is not a whole SAM record%s", file->count + 1,
                     sam_hdr_nref(file->header) == 0 ? ", or it is mapped and the header has no @SQ lines"
                     : last                          ? ": the file is truncated"
                                                     : "");
}

/* BAM and CRAM. */

static bool is_regular_file(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode) && access(path, R_OK) == 0;
}

/* The header's first local path, if it leads to a FASTA file that has its index, so that nothing is written. */
static char *reference_in_header(sam_hdr_t *header) {
    kstring_t tag = KS_INITIALIZE;
    char *path = NULL;
    if (sam_hdr_find_tag_pos(header, "SQ", 0, "UR", &tag) == 0) {
        const char *name = tag.s + (strncmp(tag.s, "file:", 5) == 0 ? 5 : 0);
        char index[PATH_MAX];
        if (*name == '/' && snprintf(index, sizeof index, "%s.fai", name) < PATH_MAX && is_regular_file(index) &&
            is_regular_file(name) && !strstr(name, "##")) {
            path = strdup(name);
        }
    }
    ks_free(&tag);
    return path;
}

/*
 * htslib looks for a sequence that it lacks by the header's M5 tag, at a public server, and then by its UR tag, which
 * may be any address. Without those it looks nowhere. The decoder has a copy of the header, so ours keeps them.
 */
static bool forbid_lookups(cram_fd *cram) {
    sam_hdr_t *header = cram_fd_get_header(cram);
    for (int i = 0; i < sam_hdr_nref(header); i++) {
        const char *name = sam_hdr_tid2name(header, i);
        for (int removed = 1; removed > 0;) {
            int checksums = sam_hdr_remove_tag_id(header, "SQ", "SN", name, "M5");
            int addresses = sam_hdr_remove_tag_id(header, "SQ", "SN", name, "UR");
            if (checksums < 0 || addresses < 0) {
                return false;
            }
            removed = checksums + addresses;
        }
    }
    return true;
}

static bool prepare_cram(struct alignment_file *file, const struct query_format *format, struct error *error) {
    if (!forbid_lookups(file->file->fp.cram)) {
        return error_set(error, EBADMSG, "the CRAM header is malformed");
    }
    if (!format->reference) {
        file->reference = reference_in_header(file->header);
    } else if (*format->reference) {
        /* An absolute path is never taken for an address. */
        file->reference = realpath(format->reference, NULL);
        if (!file->reference || access(file->reference, R_OK) != 0) {
            return error_system(error, "the reference %s", format->reference);
        }
    }
    if (file->reference && (!is_regular_file(file->reference) || strstr(file->reference, "##") ||
                            hts_set_opt(file->file, CRAM_OPT_REFERENCE, file->reference) != 0)) {
        return error_set(error, EINVAL,
                         "cannot use the reference %s: it must be a FASTA file, plain or from bgzip, that samtools "
                         "faidx has indexed or can",
                         file->reference);
    }
    if (format->originals != ORIGINALS_BAM) {
        int fields = SAM_QNAME | SAM_FLAG | SAM_SEQ | (format->originals == ORIGINALS_TEXT ? SAM_QUAL : 0);
        hts_set_opt(file->file, CRAM_OPT_REQUIRED_FIELDS, fields);
        hts_set_opt(file->file, CRAM_OPT_DECODE_MD, 0);
    }
    return true;
}

/* htslib tells only that it has failed. errno was 0 before the call. */
static bool explain_failure(struct alignment_file *file, struct error *error) {
    const struct stream_window *window = &file->input->window;
    const char *format = file->layout == LAYOUT_BAM ? "BAM" : "CRAM";
    if (file->stream.failed) {
        *error = file->stream.error;
        return false;
    }
    /* A corrupt length can ask for any amount. */
    if (errno == ENOMEM) {
        return error_set(error, ENOMEM, "out of memory, or else the %s data is corrupt", format);
    }
    if (window->ended && window_size(window) == 0 && (!file->header || hgetc(file->bytes) == EOF)) {
        return error_set(error, EBADMSG, "the %s data is truncated; copy the file again", format);
    }
    if (!file->header) {
        return error_set(error, EBADMSG, "the %s header is corrupt; copy the file again", format);
    }
    if (file->layout == LAYOUT_BAM || sam_hdr_nref(file->header) == 0) {
        return error_set(error, EBADMSG, "%s record %" PRIu64 " is corrupt", format, file->count + 1);
    }
    if (file->reference) {
        return error_set(error, EBADMSG,
                         "cannot decode CRAM record %" PRIu64 ": %s is not the reference that the file was made with, "
                         "or the file is corrupt",
                         file->count + 1, file->reference);
    }
    return error_set(error, EBADMSG,
                     "cannot decode CRAM record %" PRIu64 ": the file needs its reference, or is corrupt; give the "
                     "FASTA file with --reference, or in a mount with -o reference=",
                     file->count + 1);
}

static bool read_binary(struct alignment_file *file, bam1_t *record, bool *found, struct error *error) {
    errno = 0;
    int result = sam_read1(file->file, file->header, record);
    *found = result >= 0;
    file->count += *found;
    if (*found) {
        return true;
    }
    /* cram_eof is 2 where the last container is missing. */
    if (result < -1 || file->stream.failed || (file->layout == LAYOUT_CRAM && cram_eof(file->file->fp.cram) != 1)) {
        return explain_failure(file, error);
    }
    return !file->input->lacks_end_block ||
           error_set(error, EBADMSG, "the BAM data is truncated: it has no end block; copy the file again");
}

static void silence_htslib(void) {
    hts_set_log_level(HTS_LOG_OFF);
}

bool alignment_file_open(struct alignment_file *file, struct record_input *input, enum input_layout layout,
                         const struct query_format *format, struct error *error) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, silence_htslib);
    *file = (struct alignment_file){.input = input, .layout = layout, .stream.window = &input->window};
    if (layout == LAYOUT_SAM) {
        return open_sam(file, format->originals == ORIGINALS_BAM, error);
    }
    file->bytes = hts_stream_open(&file->stream);
    if (!file->bytes) {
        return error_memory(error);
    }
    errno = 0;
    /* The reads of a CRAM that has no names are numbered after this one. */
    file->file = hts_hopen(file->bytes, "read", "r");
    file->header = file->file ? sam_hdr_read(file->file) : NULL;
    if (!file->header) {
        return explain_failure(file, error);
    }
    return !file->file->is_cram || prepare_cram(file, format, error);
}

bool alignment_file_read(struct alignment_file *file, bam1_t *record, bool *found, struct error *error) {
    return (file->layout == LAYOUT_SAM ? read_sam : read_binary)(file, record, found, error);
}

void alignment_file_close(struct alignment_file *file) {
    /* Nothing more may be read, since a pipe could be silent. */
    file->stream.failed = true;
    if (file->file) {
        /* htslib 1.16 leaks its buffers if the stream under them is in error. */
        hclearerr(file->bytes);
        hts_close(file->file);
    } else if (file->bytes) {
        hclose_abruptly(file->bytes);
    }
    sam_hdr_destroy(file->header);
    buffer_free(&file->line);
    free(file->reference);
}
