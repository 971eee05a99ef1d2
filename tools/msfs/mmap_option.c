#include "tools/msfs/mmap_option.h"

#include <signal.h>
#include <stdatomic.h>
#include <unistd.h>

static void report_lost_page(int number) {
    (void)number;
    static const char message[] = "msfs: the mapped index can no longer be read; was it overwritten or cut short?\n";
    static atomic_flag reported = ATOMIC_FLAG_INIT;
    while (atomic_flag_test_and_set(&reported)) {
        pause();
    }
    (void)!write(STDERR_FILENO, message, sizeof message - 1);
    _exit(EXIT_FAILED);
}

bool option_mmap(const struct arguments *arguments, int option) {
    if (arguments->values[option]) {
        signal(SIGBUS, report_lost_page);
    }
    return arguments->values[option];
}
