#include "store/input/foreign.h"

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define MAGIC(bytes) bytes, sizeof(bytes) - 1

static const struct foreign_format bam = {"BAM", "convert it with: samtools fasta FILE"};
static const struct foreign_format cram = {"CRAM", "convert it with: samtools fasta --reference REF.fa FILE"};
static const struct foreign_format sam = {"SAM", "convert it with: samtools fasta FILE"};
static const struct foreign_format genbank = {"GenBank", "convert it with: any2fasta FILE"};
static const struct foreign_format embl = {"EMBL or UniProt text", "convert it with: any2fasta FILE"};
static const struct foreign_format gff = {"GFF", "if it holds sequences, convert it with: any2fasta FILE"};
static const struct foreign_format clustal = {"a Clustal alignment", "convert it with: any2fasta FILE"};
static const struct foreign_format stockholm = {"a Stockholm alignment", "convert it with: any2fasta FILE"};
static const struct foreign_format nexus = {"NEXUS", "convert it with: seqret -sequence FILE -outseq OUT.fa"};
static const struct foreign_format gfa = {
    "GFA", "convert its segments with: gfatools gfa2fa FILE, or: awk '$1 == \"S\" { print \">\" $2; print $3 }' FILE"};
static const struct foreign_format vcf = {"VCF", "make sequences from it with: bcftools consensus -f REF.fa FILE"};
static const struct foreign_format bcf = {"BCF", "make sequences from it with: bcftools consensus -f REF.fa FILE"};
static const struct foreign_format two_bit = {"UCSC 2bit", "convert it with: twoBitToFa FILE OUT.fa"};
static const struct foreign_format sra = {"an SRA archive", "convert it with: fasterq-dump FILE"};
static const struct foreign_format word = {"a Word file", "save it as plain text, or run: pandoc -t plain FILE"};
static const struct foreign_format old_word = {"a Word or Excel file", "save it as plain text, or run: antiword FILE"};
static const struct foreign_format rtf = {"RTF, from Word or TextEdit",
                                          "save it as plain text, or run: unrtf --text FILE"};
static const struct foreign_format excel = {"an Excel file", "save the sequences as plain text"};
static const struct foreign_format pdf = {"PDF", "convert it with: pdftotext FILE"};
static const struct foreign_format zip = {"a zip archive", "unpack it with: unzip FILE"};
static const struct foreign_format tar = {"a tar archive", "unpack it with: tar -xf FILE"};
static const struct foreign_format seven_zip = {"a 7z archive", "unpack it with: 7z x FILE"};
static const struct foreign_format lz4 = {"LZ4 data", "decompress it with: lz4 -dc FILE"};
static const struct foreign_format msfs = {"an msfs index", "get its text with: msfs extract FILE"};
static const struct foreign_format utf32 = {"UTF-32 text", "convert it with: iconv -f UTF-32 -t UTF-8 FILE"};

static bool contains(struct span span, const char *text) {
    return memmem(span.at, span_size(span), text, strlen(text)) != NULL;
}

/* Office files are zip archives, whose members' names are not compressed. */
static const struct foreign_format *kind_of_zip(struct span bytes) {
    if (contains(bytes, "word/document.xml") || contains(bytes, "word/_rels/")) {
        return &word;
    }
    return contains(bytes, "xl/workbook.xml") ? &excel : &zip;
}

const struct foreign_format *foreign_binary(struct span bytes) {
    static const struct {
        size_t offset;
        const char *bytes;
        size_t size;
        const struct foreign_format *format;
    } magics[] = {
        {0, MAGIC("\x89MSX\r\n"), &msfs},
        {0, MAGIC("BAM\1"), &bam},
        {0, MAGIC("CRAM\2"), &cram},
        {0, MAGIC("CRAM\3"), &cram},
        {0, MAGIC("CRAM\4"), &cram},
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
struct columns {
    struct span at[SAM_COLUMNS];
    size_t count;
};

static struct columns split_columns(struct span line) {
    struct columns columns = {0};
    for (const uint8_t *tab = line.at; tab && columns.count < SAM_COLUMNS;) {
        tab = memchr(line.at, '\t', span_size(line));
        columns.at[columns.count++] = (struct span){line.at, tab ? tab : line.end};
        line.at = tab ? tab + 1 : line.end;
    }
    return columns;
}

static bool made_of(struct span span, const char *bytes) {
    for (const uint8_t *at = span.at; at < span.end; at++) {
        if (*at == 0 || !strchr(bytes, *at)) {
            return false;
        }
    }
    return span.end > span.at;
}

static bool is_number(struct span span) {
    return made_of(span, "0123456789");
}

/* The sequence of a long read may fill the sample, so the quality's column is not asked for. */
static bool is_sam_row(const struct columns *columns) {
    return columns->count >= SAM_COLUMNS - 1 && is_number(columns->at[1]) && is_number(columns->at[3]) &&
           is_number(columns->at[4]) && made_of(columns->at[5], "0123456789MIDNSHP=X*") && is_number(columns->at[7]);
}

static bool is_vcf_row(const struct columns *columns) {
    return columns->count >= 8 && is_number(columns->at[1]) && made_of(columns->at[3], "ACGTNacgtn");
}

static bool is_gfa_row(const struct columns *columns) {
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

static const struct foreign_format *format_of_row(struct span line) {
    struct columns columns = split_columns(line);
    if (is_sam_row(&columns)) {
        return &sam;
    }
    if (is_vcf_row(&columns)) {
        return &vcf;
    }
    return is_gfa_row(&columns) || (span_starts(line, "H\t") && contains(line, ":")) ? &gfa : NULL;
}

static const struct foreign_format *format_of_start(struct span line) {
    static const struct {
        const char *start;
        const struct foreign_format *format;
    } starts[] = {
        {"@HD\tVN:", &sam},         {"@HD\tSO:", &sam},          {"@SQ\tSN:", &sam},
        {"@RG\tID:", &sam},         {"@PG\tID:", &sam},          {"@CO\t", &sam},
        {"LOCUS ", &genbank},       {"LOCUS\t", &genbank},       {"ID   ", &embl},
        {"##fileformat=VCF", &vcf}, {"#CHROM\tPOS", &vcf},       {"##gff-version", &gff},
        {"CLUSTAL ", &clustal},     {"# STOCKHOLM", &stockholm}, {"#NEXUS", &nexus},
        {"{\\rtf", &rtf},
    };
    for (size_t i = 0; i < COUNT(starts); i++) {
        if (span_starts(line, starts[i].start)) {
            /* A table's heading may start as EMBL does, but it has no semicolon. */
            return starts[i].format != &embl || contains(line, ";") ? starts[i].format : NULL;
        }
    }
    return NULL;
}

const struct foreign_format *foreign_text(struct span text) {
    uint64_t number = 1;
    for (struct span line; span_next_line(&text, &line, &number);) {
        const struct foreign_format *format = format_of_start(line);
        if (format) {
            return format;
        }
        if (span_is_header(line)) {
            return NULL;
        }
        /* The files of a GenBank release have a banner above their first entry. */
        if (contains(line, "Genetic Sequence Data Bank")) {
            return &genbank;
        }
        bool bare_gfa_header = span_size(line) == 1 && *line.at == 'H';
        if (!span_is_comment(line) && !bare_gfa_header) {
            return format_of_row(line);
        }
    }
    return NULL;
}
