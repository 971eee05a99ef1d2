/*
 * Linked with the command's objects, this makes its allocations fail, those inside libraries included. Starting a
 * thread and mapping memory count as allocations too.
 *
 * FAIL_ALLOCATIONS="FROM UNTIL" fails those whose numbers, counted from 0, are at least FROM and below UNTIL. The first
 * failure creates the file that FAIL_MARK names. To see where it happens, break on `fail` in a debugger.
 */
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

/* The loader allocates before a sanitizer is ready. */
#define UNSANITIZED __attribute__((no_sanitize("address", "thread", "undefined")))
#define REPLACEMENT __attribute__((visibility("default"))) UNSANITIZED

static unsigned long fail_from, fail_until;
static const char *mark;
static atomic_ulong allocations;
/* False while a thread starts or ends, when a sanitizer allocates and cannot bear a failure. */
static _Thread_local bool counting;

__attribute__((constructor)) static void read_range(void) {
    char *range = getenv("FAIL_ALLOCATIONS");
    mark = getenv("FAIL_MARK");
    if (range && mark) {
        fail_from = strtoul(range, &range, 10);
        fail_until = strtoul(range, NULL, 10);
        counting = true;
    }
}

__attribute__((noinline)) static bool fail(void) {
    close(open(mark, O_WRONLY | O_CREAT | O_CLOEXEC, 0666));
    errno = ENOMEM;
    return true;
}

UNSANITIZED static bool fails(void) {
    if (!counting) {
        return false;
    }
    unsigned long number = allocations++;
    return number >= fail_from && number < fail_until && fail();
}

/* A sanitizer's allocator is the real one if there is one, and otherwise glibc's. */
#define DECLARE_REAL(name) extern __typeof__(name) __libc_##name, __interceptor_##name __attribute__((weak))
#define REAL(name) (__interceptor_##name ? __interceptor_##name : __libc_##name)

void *memalign(size_t alignment, size_t size);
DECLARE_REAL(malloc);
DECLARE_REAL(calloc);
DECLARE_REAL(realloc);
DECLARE_REAL(memalign);

REPLACEMENT void *malloc(size_t size) {
    return fails() ? NULL : REAL(malloc)(size);
}

REPLACEMENT void *calloc(size_t count, size_t size) {
    return fails() ? NULL : REAL(calloc)(count, size);
}

REPLACEMENT void *realloc(void *memory, size_t size) {
    return size > 0 && fails() ? NULL : REAL(realloc)(memory, size);
}

REPLACEMENT void *aligned_alloc(size_t alignment, size_t size) {
    return fails() ? NULL : REAL(memalign)(alignment, size);
}

REPLACEMENT int posix_memalign(void **memory, size_t alignment, size_t size) {
    void *aligned = aligned_alloc(alignment, size);
    *memory = aligned ? aligned : *memory;
    return aligned ? 0 : ENOMEM;
}

/* A sanitizer's own versions of these three would not call the functions above. */
REPLACEMENT void *reallocarray(void *memory, size_t count, size_t size) {
    size_t bytes;
    return realloc(memory, __builtin_mul_overflow(count, size, &bytes) ? (size_t)-1 / 2 : bytes);
}

REPLACEMENT char *strndup(const char *text, size_t most) {
    size_t length = strnlen(text, most);
    char *copy = calloc(length + 1, 1);
    return copy ? memcpy(copy, text, length) : NULL;
}

REPLACEMENT char *strdup(const char *text) {
    return strndup(text, strlen(text));
}

/* The linker's --wrap sends the command's own calls of the rest here. */
__typeof__(mmap) __real_mmap64, __wrap_mmap64;
__typeof__(pthread_create) __real_pthread_create, __wrap_pthread_create;

void *__wrap_mmap64(void *address, size_t size, int protection, int flags, int descriptor, off_t offset) {
    return fails() ? MAP_FAILED : __real_mmap64(address, size, protection, flags, descriptor, offset);
}

struct thread_start {
    void *(*function)(void *);
    void *argument;
};

static void *run_counting(void *argument) {
    struct thread_start start = *(struct thread_start *)argument;
    free(argument);
    counting = mark;
    void *result = start.function(start.argument);
    counting = false;
    return result;
}

int __wrap_pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*function)(void *),
                          void *argument) {
    struct thread_start *start = malloc(sizeof *start);
    if (!start) {
        return EAGAIN;
    }
    *start = (struct thread_start){function, argument};
    bool was_counting = counting;
    counting = false;
    int code = __real_pthread_create(thread, attributes, run_counting, start);
    counting = was_counting;
    if (code != 0) {
        free(start);
    }
    return code;
}
