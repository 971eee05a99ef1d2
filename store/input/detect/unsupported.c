#include "store/input/detect/unsupported.h"

#include <errno.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define MAGIC(bytes) bytes, sizeof(bytes) - 1
#define BY_SEQRET "convert it with: seqret -sequence FILE -outseq OUT.fa"

const struct foreign_format foreign_bam = {"BAM", "convert it with: samtools fasta FILE", false};
const struct foreign_format foreign_cram = {"CRAM", "convert it with: samtools fasta --reference REF.fa FILE", false};
const struct foreign_format foreign_sam = {"SAM", "convert it with: samtools fasta FILE", false};
static const struct foreign_format genbank = {"GenBank", "convert it with: any2fasta FILE", false};
static const struct foreign_format embl = {"EMBL or UniProt text", "convert it with: any2fasta FILE", false};
static const struct foreign_format gff = {"GFF", "if it holds sequences, convert it with: any2fasta FILE", false};
static const struct foreign_format clustal = {"a Clustal alignment", "convert it with: any2fasta FILE", false};
static const struct foreign_format stockholm = {"a Stockholm alignment", "convert it with: any2fasta FILE", false};
static const struct foreign_format nexus = {"NEXUS", BY_SEQRET, false};
static const struct foreign_format pir = {"PIR", BY_SEQRET, false};
static const struct foreign_format phylip = {"a PHYLIP alignment", BY_SEQRET, false};
static const struct foreign_format msf = {"an MSF alignment", BY_SEQRET, false};
static const struct foreign_format gfa = {
    "GFA", "convert its segments with: gfatools gfa2fa FILE, or: awk '$1 == \"S\" { print \">\" $2; print $3 }' FILE",
    false};
static const struct foreign_format vcf = {"VCF", "make sequences from it with: bcftools consensus -f REF.fa FILE",
                                          false};
static const struct foreign_format bcf = {"BCF", "make sequences from it with: bcftools consensus -f REF.fa FILE",
                                          false};
static const struct foreign_format two_bit = {"UCSC 2bit", "convert it with: twoBitToFa FILE OUT.fa", false};
static const struct foreign_format sra = {"an SRA archive", "convert it with: fasterq-dump FILE", false};
static const struct foreign_format word = {"a Word file", "save it as plain text, or run: pandoc -t plain FILE", false};
static const struct foreign_format old_word = {"a Word or Excel file", "save it as plain text, or run: antiword FILE",
                                               false};
static const struct foreign_format rtf = {"RTF, from Word or TextEdit",
                                          "save it as plain text, or run: unrtf --text FILE", false};
static const struct foreign_format excel = {"an Excel file", "save the sequences as plain text", false};
static const struct foreign_format pdf = {"PDF", "convert it with: pdftotext FILE", false};
static const struct foreign_format zip = {"a zip archive", "unpack it with: unzip FILE", false};
static const struct foreign_format tar = {"a tar archive", "unpack it with: tar -xf FILE", false};
static const struct foreign_format seven_zip = {"a 7z archive", "unpack it with: 7z x FILE", false};
static const struct foreign_format lz4 = {"LZ4 data", "decompress it with: lz4 -dc FILE", false};
static const struct foreign_format msfs = {"an msfs index", "get its text with: msfs extract FILE", false};
static const struct foreign_format utf32 = {"UTF-32 text", "convert it with: iconv -f UTF-32 -t UTF-8 FILE", false};
static const struct foreign_format gff_rows = {"GFF or GTF", "it has no sequences", true};
static const struct foreign_format markup = {"HTML or XML", "if a download gave this, it failed", true};
static const struct foreign_format json = {"JSON", "if a download gave this, it failed", true};
static const struct foreign_format http = {"an HTTP response", "download the file again, without its headers", true};

bool foreign_refuse(const struct foreign_format *format, const char *hint, struct error *error) {
    return error_set(error, EBADMSG, "this is %s, not FASTA or FASTQ; %s%s", format->name, format->remedy, hint);
}

static bool contains(struct byte_span span, const char *text) {
    return memmem(span.at, span_size(span), text, strlen(text)) != NULL;
}

/* Office files are zip archives, whose members' names are not compressed. */
static const struct foreign_format *kind_of_zip(struct byte_span bytes) {
    if (contains(bytes, "word/document.xml") || contains(bytes, "word/_rels/")) {
        return &word;
    }
    return contains(bytes, "xl/workbook.xml") ? &excel : &zip;
}

const struct foreign_format *foreign_binary(struct byte_span bytes) {
    static const struct {
        size_t offset;
        const char *bytes;
        size_t size;
        const struct foreign_format *format;
    } magics[] = {
        {0, MAGIC("\x89MSX\r\n"), &msfs},
        {0, MAGIC("BAM\1"), &foreign_bam},
        {0, MAGIC("CRAM\2"), &foreign_cram},
        {0, MAGIC("CRAM\3"), &foreign_cram},
        {0, MAGIC("CRAM\4"), &foreign_cram},
        {0, MAGIC("BCF\2"), &bcf},
        {0, MAGIC("\x43\x27\x41\x1a\0"), &two_bit},
        {0, MAGIC("NCBI.sra"), &sra},
        {0, MAGIC("\xd0\xcf\x11\xe0"), &old_word},
        {0, MAGIC("%PDF-"), &pdf},
        {0, MAGIC("PK\3\4"), &zip},
        {0, MAGIC("7z\xbc\xaf"), &seven_zip},
        {0, MAGIC("\x04\x22\x4d\x18"), &lz4},
        {0, MAGIC("\xff\xfe\0\0"), &utf32},
        {0, MAGIC("\0\0\xfe\xff"), &utf32},
        {257, MAGIC("ustar\0"), &tar},
        {257, MAGIC("ustar  \0"), &tar},
    };
    for (size_t i = 0; i < COUNT(magics); i++) {
        if (span_size(bytes) >= magics[i].offset + magics[i].size &&
            memcmp(bytes.at + magics[i].offset, magics[i].bytes, magics[i].size) == 0) {
            return magics[i].format == &zip ? kind_of_zip(bytes) : magics[i].format;
        }
    }
    return NULL;
}

enum {
    SAM_COLUMNS = 11
};

/* The first tab-separated columns of a line. */
struct row_columns {
    struct byte_span at[SAM_COLUMNS];
    size_t count;
};

static struct row_columns split_columns(struct byte_span line) {
    struct row_columns columns = {0};
    for (const uint8_t *tab = line.at; tab && columns.count < SAM_COLUMNS;) {
        tab = memchr(line.at, '\t', span_size(line));
        columns.at[columns.count++] = (struct byte_span){line.at, tab ? tab : line.end};
        line.at = tab ? tab + 1 : line.end;
    }
    return columns;
}

static bool made_of(struct byte_span span, const char *bytes) {
    for (const uint8_t *at = span.at; at < span.end; at++) {
        if (*at == 0 || !strchr(bytes, *at)) {
            return false;
        }
    }
    return span.end > span.at;
}

static bool is_number(struct byte_span span) {
    return made_of(span, "0123456789");
}

/* The sequence of a long read may fill the sample, so the quality's column is not asked for. */
static bool is_sam_row(const struct row_columns *columns) {
    return columns->count >= SAM_COLUMNS - 1 && is_number(columns->at[1]) && is_number(columns->at[3]) &&
           is_number(columns->at[4]) && made_of(columns->at[5], "0123456789MIDNSHP=X*") && is_number(columns->at[7]);
}

static bool is_vcf_row(const struct row_columns *columns) {
    return columns->count >= 8 && is_number(columns->at[1]) && made_of(columns->at[3], "ACGTNacgtn");
}

static bool is_gfa_row(const struct row_columns *columns) {
    if (columns->count < 3 || span_size(columns->at[0]) != 1) {
        return false;
    }
    switch (*columns->at[0].at) {
    case 'S':
        return true;
    case 'L':
    case 'C':
        return columns->count >= 5 && made_of(columns->at[2], "+-");
    case 'P':
        return contains(columns->at[2], "+") || contains(columns->at[2], "-");
    case 'W':
        return columns->count >= 7 && is_number(columns->at[2]);
    default:
        return false;
    }
}

static const struct foreign_format *format_of_row(struct byte_span line) {
    struct row_columns columns = split_columns(line);
    if (is_sam_row(&columns)) {
        return &foreign_sam;
    }
    if (is_vcf_row(&columns)) {
        return &vcf;
    }
    if (columns.count >= 8 && is_number(columns.at[3]) && is_number(columns.at[4]) && made_of(columns.at[6], "+-.?")) {
        return &gff_rows;
    }
    return is_gfa_row(&columns) || (span_starts(line, "H\t") && contains(line, ":")) ? &gfa : NULL;
}

static const struct foreign_format *format_of_start(struct byte_span line) {
    static const struct {
        const char *start;
        const struct foreign_format *format;
    } starts[] = {
        {"@HD\tVN:", &foreign_sam},
        {"@HD\tSO:", &foreign_sam},
        {"@SQ\tSN:", &foreign_sam},
        {"@RG\tID:", &foreign_sam},
        {"@PG\tID:", &foreign_sam},
        {"@CO\t", &foreign_sam},
        {"LOCUS ", &genbank},
        {"LOCUS\t", &genbank},
        {"ID   ", &embl},
        {"##fileformat=VCF", &vcf},
        {"#CHROM\tPOS", &vcf},
        {"##gff-version", &gff},
        {"CLUSTAL ", &clustal},
        {"# STOCKHOLM", &stockholm},
        {"#NEXUS", &nexus},
        {"{\\rtf", &rtf},
        {"!!NA_MULTIPLE_ALIGNMENT", &msf},
        {"!!AA_MULTIPLE_ALIGNMENT", &msf},
        {"<!", &markup},
        {"<?xml", &markup},
        {"<html", &markup},
        {"<HTML", &markup},
        {"<head", &markup},
        {"<Error", &markup},
        {"{\"", &json},
        {"[{", &json},
        {"HTTP/", &http},
    };
    for (size_t i = 0; i < COUNT(starts); i++) {
        if (span_starts(line, starts[i].start)) {
            /* A table's heading may start as EMBL does, but it has no semicolon. */
            return starts[i].format != &embl || contains(line, ";") ? starts[i].format : NULL;
        }
    }
    return NULL;
}

static bool is_residue(uint8_t byte) {
    return is_letter(byte) || byte == '-' || byte == '.' || byte == '*' || byte == '?';
}

/* Take the next word from the front of a line. It is empty at the line's end. */
static struct byte_span next_word(struct byte_span *line) {
    while (line->at < line->end && is_blank(*line->at)) {
        line->at++;
    }
    const uint8_t *start = line->at;
    while (line->at < line->end && !is_blank(*line->at)) {
        line->at++;
    }
    return (struct byte_span){start, line->at};
}

static bool all_residues(struct byte_span span) {
    while (span.at < span.end && is_residue(*span.at)) {
        span.at++;
    }
    return span.at == span.end;
}

static bool has_pir_code(struct byte_span header) {
    static const char *const codes[] = {">P1;", ">F1;", ">D1;", ">DL;", ">DC;", ">RL;", ">RC;", ">N1;", ">N3;", ">XX;"};
    for (size_t i = 0; i < COUNT(codes); i++) {
        if (span_starts(header, codes[i])) {
            return true;
        }
    }
    return false;
}

/*
 * PIR has a line of description under its header, and ends a sequence with '*'. FASTA may have such a header too, as in
 * ">F1;size=9", but its first line is all sequence and no shorter than its second.
 */
static bool is_pir(struct byte_span header, struct byte_span rest) {
    uint64_t number = 0;
    struct byte_span description;
    struct byte_span first;
    if (!has_pir_code(header) || !span_next_line(&rest, &description, &number) || span_is_header(description) ||
        !span_next_line(&rest, &first, &number)) {
        return false;
    }
    const uint8_t *next_header = memchr(first.at, '>', rest.end - first.at);
    if (!contains((struct byte_span){first.at, next_header ? next_header : rest.end}, "*")) {
        return false;
    }
    struct byte_span start = next_word(&description);
    return !all_residues(start) || span_size(next_word(&description)) > 0 ||
           span_size(start) + 1 < span_size(next_word(&first));
}

/* The counts of sequences and of columns, and under them a name and residues, which prose would not pass for. */
static bool is_phylip(struct byte_span counts, struct byte_span rest) {
    enum {
        NAME_WIDTH = 10,
        LEAST_RESIDUES = 8,
    };
    uint64_t number = 0;
    struct byte_span row;
    struct byte_span sequences = next_word(&counts);
    struct byte_span columns = next_word(&counts);
    if (!is_number(sequences) || !is_number(columns) || span_size(next_word(&counts)) > 0 ||
        !span_next_line(&rest, &row, &number)) {
        return false;
    }
    /* In the strict form a name of full width runs into its sequence. */
    struct byte_span name = next_word(&row);
    if (row.at == row.end && span_size(name) > NAME_WIDTH) {
        row.at = name.at + NAME_WIDTH;
    }
    size_t residues = 0;
    for (; row.at < row.end; row.at++) {
        uint8_t byte = *row.at;
        if (!is_blank(byte) && (!is_residue(byte) || (byte >= 'a' && !is_plain_base(byte)))) {
            return false;
        }
        residues += is_letter(byte) || byte == '-';
    }
    return residues >= LEAST_RESIDUES;
}

/* The line of totals comes first, or under the name of the program that wrote the file. */
static bool is_msf(struct byte_span line, struct byte_span rest) {
    uint64_t number = 0;
    if (span_starts(line, "PileUp")) {
        span_next_line(&rest, &line, &number);
    }
    return contains(line, "MSF:") && contains(line, "Check:") && contains(line, "..");
}

const struct foreign_format *foreign_text(struct byte_span text) {
    uint64_t number = 1;
    for (struct byte_span line; span_next_line(&text, &line, &number);) {
        const struct foreign_format *format = format_of_start(line);
        if (format) {
            return format;
        }
        if (span_is_header(line)) {
            return is_pir(line, text) ? &pir : NULL;
        }
        /* The files of a GenBank release have a banner above their first entry. */
        if (contains(line, "Genetic Sequence Data Bank")) {
            return &genbank;
        }
        bool bare_gfa_header = span_size(line) == 1 && *line.at == 'H';
        if (!span_is_comment(line) && !bare_gfa_header) {
            return is_phylip(line, text) ? &phylip : is_msf(line, text) ? &msf : format_of_row(line);
        }
    }
    return NULL;
}
