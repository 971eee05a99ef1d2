/* Text that is not sequence is refused with its line, and all that is sequence is still read. */
#include "tests/random.h"
#include "tests/store/input/expect.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define DNA "GATTACAGGCTTAACCGGTATCGATCGGATTCAGCTAGGCTAACGTTAGCATCGGAACGT"
#define SOFT_DNA "gattacaggcttaaccggtatcgatcggattcagctaggctaacgttagcatcggaacgt"
#define PROTEIN "MKVLAAGIVGLLLAQPSFAEDTRPEWLKQYDEIHNMCSTPQRFGELKSADIVLPEQMKVL"
#define PROTEIN_QUERY ((struct read_plan){.format.alphabet = ALPHABET_PROTEIN})

static const char *const messages[] = {
    "[main] finished: 1 reads written",
    "[M::bam2fq_mainloop] processed 2 reads",
    "[E::fai_build3_core] Failed to open the file x.fa",
    "[INFO] 12 sequences",
    "[done]",
    "[1]+  Exit 1",
    "Killed",
    "Terminated",
    "Done",
    "Done.",
    "done",
    "DONE",
    "ERROR",
    "OK",
    "Unauthorized",
    "Sorting",
    "Parsing",
    "Segmentation fault",
    "Segmentation fault (core dumped)",
    "Bus error",
    "Permission denied",
    "Broken pipe",
    "No space left on device",
    "Resource temporarily unavailable",
    "connection reset by peer",
    "wrote 25 records",
    "parsing the first file",
    "Downloaded all",
    "FATAL ERROR",
    "JOB 1234 CANCELLED",
    "WARNING: SEQUENCE NOT FOUND",
    "Error:",
    "nohup: ignoring input",
    "gzip: stdin: unexpected end of file",
    "slurmstepd: error: *** JOB 1 ON n1 CANCELLED AT 2024-01-01T00:00:00 ***",
    "real\t0m1.234s",
    "0.01user 0.00system 0:00.01elapsed 100%CPU",
    "Traceback (most recent call last):",
    "  File \"x.py\", line 1, in <module>",
    "java.lang.OutOfMemoryError",
    "2024-01-01 12:00:00",
    "2024-01-01 12:00:00,123 INFO starting",
    "Mon Jan  1 12:00:00 UTC 2024",
    " 45%|\xe2\x96\x88\xe2\x96\x88\xe2\x96\x88\xe2\x96\x88      | 45/100",
    "\xe5\xb7\xb2\xe6\x9d\x80\xe6\xad\xbb\xe8\xbf\x9b\xe7\xa8\x8b",
    "Speicherzugriffsfehler (Speicherabzug geschrieben)",
    "\033[32mfinished\033[0m",
    "==> b.fa <==",
    "==========",
    "/data/genomes/b.fasta",
    "404 Not Found",
    "Too Many Requests",
    "<h1>502 Bad Gateway</h1>",
    "<ERROR>Empty id list</ERROR>",
    "</body>",
    "{ \"error\": \"API rate limit exceeded\" }",
    "{'id': 1}",
    "name,length,gc,source",
    "chr1\t100\t200",
    "a\t12\t3\t60\t61",
    "((((....)))) (-3.40)",
};

/* The line comes after `records` records, and has the next one after it or the file's end. */
static void expect_refused_after(const char *sequence, size_t records, const char *line, const char *cause) {
    char record[200];
    char message[200];
    snprintf(record, sizeof record, ">r\n%s\n", sequence);
    size_t lines = 2 + (strchr(sequence, '\n') != NULL);
    snprintf(message, sizeof message, "line %zu: %s", records * lines + 1, cause);
    bool dna = strncasecmp(sequence, DNA, 4) == 0;
    struct buffer file = {0};
    append_copies(&file, record, records);
    append_copies(&file, line, 1);
    for (int followed = 0; followed <= 1; followed++) {
        expect_refusal(dna ? DNA_QUERY : PROTEIN_QUERY, file.data, file.size, message);
        if (records == 1) {
            expect_refusal(GUESSED_TEXT, file.data, file.size, message);
        }
        append_copies(&file, "\n", 1);
        append_copies(&file, record, records / 10 + 1);
    }
    buffer_free(&file);
}

static void messages_after_a_record_are_refused(void **state) {
    (void)state;
    static const char *const sequences[] = {DNA, SOFT_DNA, "GATTACAGGCTT", DNA "\nGA", PROTEIN, PROTEIN "\nMK*"};
    for (size_t i = 0; i < COUNT(messages); i++) {
        for (size_t j = 0; j < COUNT(sequences); j++) {
            expect_refused_after(sequences[j], 1, messages[i], "this is text, not sequence");
        }
        expect_refused_after(i % 2 ? DNA : PROTEIN, 300, messages[i], "this is text, not sequence");
    }
}

static void a_message_amid_a_sequence_is_refused(void **state) {
    (void)state;
    static const char *const lines[] = {
        "Killed", DNA "Killed", "GATTACA[main] 5 reads", DNA DNA "Segmentation fault", DNA "Error: no input",
    };
    for (size_t i = 0; i < COUNT(lines); i++) {
        struct buffer file = {0};
        append_copies(&file, ">r\n", 1);
        append_copies(&file, DNA "\n", 500);
        append_copies(&file, lines[i], 1);
        append_copies(&file, "\n" DNA, 500);
        expect_refusal(DNA_QUERY, file.data, file.size, "line 502: this is text");
        expect_refusal(PROTEIN_QUERY, file.data, file.size, "line 502: this is text");
        expect_refusal(DNA_QUERY, file.data + 3, file.size - 3, "line 501: this is text");
        buffer_free(&file);
    }
    expect_refusal(DNA_QUERY, BYTES("@a\nAC\n+\nII\n[main] done\n@b\nA\n+\nI\n"), "line 5: this is text");
    expect_refusal(DNA_QUERY, BYTES("@a\nAC\n+\nII\nKilled\n"), "line 5: this is text, not sequence: \"Killed\"");
}

static void appended_formats_are_named(void **state) {
    (void)state;
    static const char *const formats[][2] = {
        {"LOCUS       X01    12 bp    DNA     linear\nDEFINITION  a test.\nORIGIN\n  1 acgt\n//", "this is GenBank"},
        {"ID   X56734; SV 1; linear; mRNA\nXX", "this is EMBL"},
        {"@HD\tVN:1.6\n@SQ\tSN:a\tLN:4", "this is SAM"},
        {"r\t4\t*\t0\t0\t*\t*\t0\t0\tACGT\tIIII", "this is SAM"},
        {"chr1\t5\t.\tA\tC\t.\tPASS\t.", "this is VCF"},
        {"chr1\t.\tgene\t1\t90\t.\t+\t.\tID=g", "this is GFF"},
        {"H\tVN:Z:1.0", "this is GFA"},
        {"S\t1\tACGT", "this is GFA"},
        {"CLUSTAL W (1.83) multiple sequence alignment", "this is a Clustal"},
        {"<!DOCTYPE html>\n<html>", "this is HTML"},
        {"<html><head><title>503</title>", "this is HTML"},
        {"<?xml version=\"1.0\"?>", "this is HTML or XML"},
        {"{\"error\":\"API rate limit exceeded\"}", "this is JSON"},
        {"HTTP/1.1 429 Too Many Requests", "this is an HTTP response"},
    };
    for (size_t i = 0; i < COUNT(formats); i++) {
        expect_refused_after("GATTACAGGCTT", 1, formats[i][0], formats[i][1]);
        expect_refused_after(PROTEIN, 1, formats[i][0], formats[i][1]);
        expect_refused_after(DNA, 300, formats[i][0], formats[i][1]);
        if (!strstr(formats[i][1], "SAM")) {
            expect_refusal(PROTEIN_QUERY, formats[i][0], strlen(formats[i][0]), formats[i][1]);
        }
    }
}

static void colour_space_and_qual_files_are_refused_as_such(void **state) {
    (void)state;
    static const char *const files[][2] = {
        {">s\nT3022012301\n", "line 2: this is SOLiD colour space"},
        {"# Title: run\n>1_2_F3\nT30.2201..301\n", "line 3: this is SOLiD colour space"},
        {">s\n30220123011230\n", "line 2: this is SOLiD colour space"},
        {"@s\nT3022\n+\n!IIII\n", "line 2: this is SOLiD colour space"},
        {">s\n40 40 38 12\n9 30\n", "line 2: this is a QUAL file"},
        {">s\n27 -1 8 12 \n", "line 2: this is a QUAL file"},
        {">s\n10 20 30\n>t\n5\n", "line 2: this is a QUAL file"},
    };
    for (size_t i = 0; i < COUNT(files); i++) {
        expect_refusal(DNA_QUERY, files[i][0], strlen(files[i][0]), files[i][1]);
        expect_refusal(GUESSED_TEXT, files[i][0], strlen(files[i][0]), files[i][1]);
    }
}

static void the_separator_of_grep_is_no_gap(void **state) {
    (void)state;
    expect_records(DNA_QUERY, BYTES(">a\nACGT\n--\n>b\r\nGG\r\n--\r\n>c\n--\n>d\nA\n--"), "a=ACGT;b=GG;c=;d=A;");
    expect_records(GUESSED_TEXT, BYTES("@a\nACGT\n+\nIIII\n--\n@b\nGG\n+\n--\n--\n"), "a=ACGT;b=GG;");
    expect_records(DNA_QUERY, BYTES(">a\nAC-T\n--\n>b\nACGT\n--\n"), "a=AC-T--;b=ACGT--;");
    expect_records(DNA_QUERY, BYTES(">a\nAC\n--\nGT\n"), "a=AC--GT;");
}

static void odd_sequences_are_still_read(void **state) {
    (void)state;
    static const char *const records[][2] = {
        {"        10         20\nMKVLAAGIVG LLLAQPSFAE", "MKVLAAGIVGLLLAQPSFAE"},
        {"  1 mkvlaagivg lllaqpsfae\n 21 sgcug", "mkvlaagivglllaqpsfaesgcug"},
        {"MKV LAAGI VG 10\nM K V", "MKVLAAGIVGMKV"},
        {"atg gcc ryk aaa", "atggccrykaaa"},
        {"5'-ACGTRY-3'", "'-ACGTRY-'"},
        {"ACGTRYACGT [A/G] ttgacykacg", "ACGTRYACGT[A/G]ttgacykacg"},
        {"PEPM(ox)K[+42]:MKV/LAA*", "PEPM(ox)K[+]:MKV/LAA*"},
        {"NNNNNNNNNNNNNNNNNNNN\nEND", "NNNNNNNNNNNNNNNNNNNNEND"},
        {PROTEIN "\nFAILED", PROTEIN "FAILED"},
        {PROTEIN "\nouou", PROTEIN "ouou"},
        {PROTEIN "Fail", PROTEIN "Fail"},
        {DNA "\nacgzt", DNA "acgzt"},
        {PROTEIN "\nKsspssa", PROTEIN "Ksspssa"},
    };
    for (size_t i = 0; i < COUNT(records); i++) {
        char file[200];
        char expected[200];
        int size = snprintf(file, sizeof file, ">a\n%s\n", records[i][0]);
        snprintf(expected, sizeof expected, "a=%s;", records[i][1]);
        expect_records(PROTEIN_QUERY, file, size, expected);
        if (!strstr(file, "END")) {
            expect_records(DNA_QUERY, file, size, expected);
        }
    }
}

/* In runs of either case, with gaps, blanks and numbers as often as `untidy` says. */
static void add_random_record(struct buffer *file, struct buffer *expected, uint64_t *seed, const char *symbols,
                              uint64_t untidy) {
    size_t width = 10 * (1 + random_below(seed, 8));
    size_t group = random_below(seed, 4) ? width : random_below(seed, 2) ? 10 : 3;
    bool lower_case = random_below(seed, 2);
    append_copies(file, ">r\n", 1);
    append_copies(expected, "r=", 1);
    for (size_t i = 1, length = 1 + random_below(seed, 200); i <= length; i++) {
        lower_case ^= random_below(seed, 40) == 0;
        char symbol[2] = {symbols[random_below(seed, strlen(symbols))]};
        symbol[0] = (char)(random_below(seed, untidy) == 0 ? '-' : lower_case ? tolower(symbol[0]) : symbol[0]);
        append_copies(file, symbol, 1);
        append_copies(expected, symbol, 1);
        append_copies(file, i % width == 0 || i == length ? "\n" : i % width % group == 0 ? " " : "", 1);
    }
    append_copies(expected, ";", 1);
}

static void random_sequences_are_never_taken_for_text(void **state) {
    (void)state;
    static const char *const alphabets[] = {"ACGT", "ACGTACGTUNRYKMSWBDHV", "ACDEFGHIKLMNPQRSTVWYX"};
    for (uint64_t round = 0; round < 6; round++) {
        uint64_t seed = round;
        struct buffer file = {0};
        struct buffer expected = {0};
        append_copies(&file, ">r\n-\n", 1);
        append_copies(&expected, "r=-;", 1);
        while (file.size < 1 << 20) {
            add_random_record(&file, &expected, &seed, alphabets[round % 3], round < 3 ? 1000 : 20);
        }
        expect_records(round % 3 < 2 ? DNA_QUERY : PROTEIN_QUERY, file.data, file.size, (const char *)expected.data);
        buffer_free(&file);
        buffer_free(&expected);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(messages_after_a_record_are_refused),
        cmocka_unit_test(a_message_amid_a_sequence_is_refused),
        cmocka_unit_test(appended_formats_are_named),
        cmocka_unit_test(colour_space_and_qual_files_are_refused_as_such),
        cmocka_unit_test(the_separator_of_grep_is_no_gap),
        cmocka_unit_test(odd_sequences_are_still_read),
        cmocka_unit_test(random_sequences_are_never_taken_for_text),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
