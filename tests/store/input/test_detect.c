#include "tests/store/input/expect.h"

#include <string.h>

#define PROTEIN "MKVLAAGIVGLLLAQPSFAEDTRPEWLKQYDEIHNMCSTPQRFGELKSADIVLPEQ"
#define DNA "GATTACAGGCTTAACCGGTATCGATCGGATTCAGCTAGGCTAACGTTAGCATCGGA"

static void expect_alphabet(const void *file, size_t size, enum alphabet expected) {
    struct alphabet_choice choice = {0};
    struct buffer out = {0};
    struct error error;
    if (!transcribe(file, size, &(struct read_plan){.choice = &choice, .trickle = 1000}, &out, &error)) {
        fail_msg("%s", error.message);
    }
    if (choice.state != CHOICE_GUESSED || choice.alphabet != expected) {
        fail_msg("%s for %.80s", alphabet_name(choice.alphabet), (const char *)file);
    }
    buffer_free(&out);
}

static void content_chooses_the_alphabet(void **state) {
    (void)state;
    static const struct {
        const char *file;
        enum alphabet alphabet;
    } cases[] = {
        {">a\nA\n", ALPHABET_DNA},
        {">a\nNNNN\n", ALPHABET_DNA},
        {">a protein\nacgu--..acgu\n", ALPHABET_DNA},
        {">a\nACGTRYKMSWBDHVN\n", ALPHABET_DNA},
        {">a\n1 gat ta ca\n", ALPHABET_DNA},
        {"@a\nACGT\n+\nEFIL\n@b\nAC\n+\nPQ\n", ALPHABET_DNA},
        {"acgt\r\nNU A\n", ALPHABET_DNA},
        {">a\nMKV\n", ALPHABET_PROTEIN},
        {">a\n" PROTEIN "*\n", ALPHABET_PROTEIN},
        {">a\n  1 mkvlaagivg lllaqpsfae dtr\n", ALPHABET_PROTEIN},
        {"@a\nMKLF\n+\nAAAA\n", ALPHABET_PROTEIN},
        {"aaabbbcc", ALPHABET_BYTES},
        {PROTEIN, ALPHABET_BYTES},
        {"# Notes\n\n> To be or not to be\n\nThat is the question, he said.\n", ALPHABET_BYTES},
        {"Dear Ann,\n> Did it run?\nYes\n", ALPHABET_BYTES},
        {"@article{gao,\n  title = {Matching},\n}\n", ALPHABET_BYTES},
        {"# PAM\n@include common-password\n", ALPHABET_BYTES},
        {"#include <stdio.h>\n", ALPHABET_BYTES},
        {"ID   name\n1    x\n", ALPHABET_BYTES},
        {">F1;size=9\nACGT\nAC\n>F2;size=3\nA*\n", ALPHABET_DNA},
        {">P1;a\nMKVL \nMKVL*\n", ALPHABET_PROTEIN},
        {">P1;a\n\nMKVL*\n>P1;b\n\nMKVL*\n", ALPHABET_PROTEIN},
        {"2 3\n1.5 -2.5 -3.5\n", ALPHABET_BYTES},
        {"12 2026\nMinutes of the meeting\n", ALPHABET_BYTES},
        {"PileUp is a program\n", ALPHABET_BYTES},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        expect_alphabet(cases[i].file, strlen(cases[i].file), cases[i].alphabet);
    }
}

static void the_choice_looks_past_a_start_that_says_nothing(void **state) {
    (void)state;
    struct buffer file = {0};
    append_copies(&file, "# a long licence\n", 5000);
    append_copies(&file, ">a\n", 1);
    append_copies(&file, "XXXXXXXXX\n", 20000);
    append_copies(&file, PROTEIN, 1);
    expect_alphabet(file.data, file.size, ALPHABET_PROTEIN);
    file.size = 0;
    append_copies(&file, DNA "\n", 5000);
    expect_alphabet(file.data, file.size, ALPHABET_DNA);
    append_copies(&file, "!", 1);
    expect_alphabet(file.data, file.size, ALPHABET_BYTES);
    buffer_free(&file);
}

static void plain_dna_that_turns_out_otherwise_is_refused(void **state) {
    (void)state;
    struct buffer file = {0};
    append_copies(&file, DNA "\n", 300000);
    expect_alphabet(file.data, file.size, ALPHABET_DNA);
    append_copies(&file, "The end", 1);
    struct buffer out = {0};
    struct error error;
    assert_false(transcribe(file.data, file.size, &GUESSED_TEXT, &out, &error));
    assert_non_null(strstr(error.message, "line 300001: the file began as plain DNA"));
    buffer_free(&out);
    buffer_free(&file);
}

static void a_file_without_headers_is_one_record(void **state) {
    (void)state;
    expect_records(GUESSED_TEXT, BYTES("AC\r\ngt\n"), "in=ACgt;");
    expect_records(GUESSED_TEXT, BYTES("aaa 1\r\nbbb\n"), "in=aaa 1\r\nbbb\n;");
    expect_records(GIVEN_TEXT(ALPHABET_PROTEIN), BYTES("1 MK\nVL\n"), "in=MKVL;");
    expect_records(GIVEN_TEXT(ALPHABET_BYTES), BYTES(">a\nAC\n"), "in=>a\nAC\n;");
    expect_records(GIVEN_TEXT(ALPHABET_BYTES), BYTES(""), "in=;");
}

static void later_files_must_fit_the_choice(void **state) {
    (void)state;
    struct alphabet_choice choice = {0};
    struct read_plan text = {.choice = &choice};
    expect_records(text, BYTES(" \n"), "");
    assert_int_equal(choice.state, CHOICE_OPEN);
    expect_records(text, BYTES(">a\n" DNA), "a=" DNA ";");
    expect_records(text, BYTES(">b\nRYK"), "b=RYK;");
    expect_refusal(text, BYTES(">c\n" PROTEIN), "looks like protein, but the files before it look like dna");
    expect_refusal(text, BYTES("Read me\n"), "looks like bytes");
    choice.alphabet = ALPHABET_BYTES;
    expect_records(text, BYTES("a cat\n"), "in=a cat\n;");
    expect_refusal(text, BYTES(">a\nACGT\n"), "looks like dna, but the files before it look like bytes");
}

static void a_title_above_the_first_header_is_refused(void **state) {
    (void)state;
    const char *files[] = {"Samples\n\n>a\nACGT\n", "Samples\r\n\r\n>a\r\nMKVLF\r\n", "ACGT\r\r@a\rACGT\r+\rIIII\r"};
    const char *message = "in: line 1: a title or other text above the first header, which is on line 3";
    for (size_t i = 0; i < sizeof files / sizeof *files; i++) {
        expect_refusal(GUESSED_TEXT, files[i], strlen(files[i]), message);
        expect_refusal(GIVEN_TEXT(ALPHABET_DNA), files[i], strlen(files[i]), message);
        expect_refusal(DNA_QUERY, files[i], strlen(files[i]), message);
    }
}

static void other_formats_are_named_with_their_converter(void **state) {
    (void)state;
    static const struct {
        const char *file;
        size_t size;
        const char *message;
    } cases[] = {
        {BYTES("BAM\1\0\0"), "BAM, not FASTA or FASTQ; convert it with: samtools fasta"},
        {BYTES("\x89MSX\r\n\x1a\n"), "an msfs index"},
        {BYTES("CRAM\3\0"), "CRAM"},
        {BYTES("@HD\tVN:1.6\n"), "SAM"},
        {BYTES("@SQ\tSN:a\tLN:4\n"), "SAM"},
        {BYTES("r\t4\t*\t0\t0\t*\t*\t0\t0\tACGT\tIIII\n"), "SAM"},
        {BYTES("\xef\xbb\xbf\r\nLOCUS       X 4 bp\r\n"), "GenBank"},
        {BYTES("\xff\xfeL\0O\0C\0U\0S\0 \0"), "GenBank"},
        {BYTES("ID   X56734; SV 1; linear\n"), "EMBL"},
        {BYTES("H\tVN:Z:1.0\nS\t1\tACGT\n"), "GFA"},
        {BYTES("H\nS\t1\tACGT\n"), "GFA"},
        {BYTES("# graph\nS\t1\tACGT\n"), "GFA"},
        {BYTES("L\t1\t+\t2\t-\t0M\n"), "GFA"},
        {BYTES("##fileformat=VCFv4.2\n"), "VCF"},
        {BYTES("chr1\t5\t.\tA\tC\t.\tPASS\t.\n"), "VCF"},
        {BYTES("PK\3\4..word/document.xml"), "a Word file"},
        {BYTES("\xd0\xcf\x11\xe0\xa1\xb1"), "Word"},
        {BYTES("{\\rtf1\\ansi >a\\par ACGT}"), "RTF"},
        {BYTES("PK\3\4..a.fa"), "unzip"},
        {BYTES(">P1;CRAB\nALPHA CRYSTALLIN B CHAIN\nMDITIHNPLI RRPLF*\n"), "PIR, not FASTA or FASTQ; convert it"},
        {BYTES(">P1;1abc\r\nstructureX:1abc:1:A:9:A::::\r\nMDIT\r\nIHN*\r\n"), "PIR"},
        {BYTES(">DL;a\nplasmid\n" DNA "*\n>DL;b\n"), "PIR"},
        {BYTES(" 2 12\nmouse     ACGTAC-TAC GT\n"), "PHYLIP"},
        {BYTES("2 56\nHomo_sapie" PROTEIN "\n"), "PHYLIP"},
        {BYTES("2 12\nMus_musculus_1  acgtacgtacgt\n"), "PHYLIP"},
        {BYTES("!!AA_MULTIPLE_ALIGNMENT 1.0\n"), "MSF"},
        {BYTES("PileUp\n\n   MSF:   12  Type: N    Check:  1234   ..\n"), "MSF"},
        {BYTES(" a.msf  MSF: 12  Type: P  Check: 1234 ..\n"), "MSF"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        expect_refusal(GUESSED_TEXT, cases[i].file, cases[i].size, cases[i].message);
        expect_refusal(GIVEN_TEXT(ALPHABET_DNA), cases[i].file, cases[i].size, cases[i].message);
        /* SAM, BAM and CRAM can be queries. */
        if (!strstr(cases[i].message, "AM")) {
            expect_refusal(DNA_QUERY, cases[i].file, cases[i].size, cases[i].message);
        }
    }
    expect_refusal(DNA_QUERY, BYTES("\177ELF\0\n>a"), "line 1: a zero byte");
    expect_refusal(GUESSED_TEXT, BYTES("@a\nACGT"), "cut short");
    expect_records(GIVEN_TEXT(ALPHABET_BYTES), BYTES("LOCUS  X"), "in=LOCUS  X;");
    expect_records(DNA_QUERY, BYTES("CRAM\nH\nBZh\n"), "=CRAM;=H;=BZh;");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(content_chooses_the_alphabet),
        cmocka_unit_test(the_choice_looks_past_a_start_that_says_nothing),
        cmocka_unit_test(plain_dna_that_turns_out_otherwise_is_refused),
        cmocka_unit_test(a_file_without_headers_is_one_record),
        cmocka_unit_test(later_files_must_fit_the_choice),
        cmocka_unit_test(a_title_above_the_first_header_is_refused),
        cmocka_unit_test(other_formats_are_named_with_their_converter),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
