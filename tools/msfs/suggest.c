#include "tools/msfs/suggest.h"

#include "core/base/minmax.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

enum {
    LONGEST = 32
};

/* Edit distance, with a swap of neighbours as one edit. The word's case is ignored. */
static size_t distance(const char *word, const char *name) {
    size_t rows = strnlen(word, LONGEST);
    size_t columns = strnlen(name, LONGEST);
    size_t edits[LONGEST + 1][LONGEST + 1] = {0};
    for (size_t i = 0; i <= rows; i++) {
        for (size_t j = 0; j <= columns; j++) {
            if (i == 0 || j == 0) {
                edits[i][j] = i + j;
                continue;
            }
            size_t changed = edits[i - 1][j - 1] + (tolower((unsigned char)word[i - 1]) != name[j - 1]);
            size_t dropped = min_u64(edits[i - 1][j], edits[i][j - 1]) + 1;
            edits[i][j] = min_u64(changed, dropped);
            if (i > 1 && j > 1 && word[i - 1] == name[j - 2] && word[i - 2] == name[j - 1]) {
                edits[i][j] = min_u64(edits[i][j], edits[i - 2][j - 2] + 1);
            }
        }
    }
    return edits[rows][columns];
}

const char *suggest(const char *word, const char *const *names, size_t count) {
    size_t length = strlen(word);
    size_t fewest = length < 6 ? 2 : 3;
    const char *best = NULL;
    for (size_t i = 0; i < count; i++) {
        size_t edits = length >= 3 && strncasecmp(word, names[i], length) == 0 ? 1 : distance(word, names[i]);
        /* On a tie, the same first letter decides: "umount" is "unmount", not "mount". */
        if (edits < fewest || (best && edits == fewest && best[0] != word[0] && names[i][0] == word[0])) {
            fewest = edits;
            best = names[i];
        }
    }
    return best;
}
