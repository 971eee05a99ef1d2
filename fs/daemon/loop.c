#include "fs/daemon/loop.h"

#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdbool.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <sys/queue.h>
#include <unistd.h>

enum {
    MOST_IDLE_THREADS = 8
};

struct request_thread {
    LIST_ENTRY(request_thread) link;
    struct request_loop *loop;
    pthread_t id;
    /** libfuse 3.17 has a longer struct than the versions before it, and writes to its end. */
    union {
        struct fuse_buf buffer;
        char room[2 * sizeof(struct fuse_buf)];
    };
};

struct request_loop {
    struct fuse_session *session;
    /** Readable once a thread has found the session ended. */
    int ended;

    pthread_mutex_t lock;
    /** It does not change once `closing` is set. */
    LIST_HEAD(, request_thread) threads;
    bool closing;
    unsigned idle;
    int code;
};

static void free_thread(struct request_thread *thread) {
    free(thread->buffer.mem);
    free(thread);
}

static void *serve(void *argument);

/** Call it with the lock held. Returns 0 or an errno. */
static int start_thread(struct request_loop *loop) {
    struct request_thread *thread = calloc(1, sizeof *thread);
    if (!thread) {
        return ENOMEM;
    }
    thread->loop = loop;
    int code = pthread_create(&thread->id, NULL, serve, thread);
    if (code) {
        free(thread);
        return code;
    }
    LIST_INSERT_HEAD(&loop->threads, thread, link);
    loop->idle++;
    return 0;
}

/** Returns the size of the request, 0 at the end, or a negated errno. Only here can the thread be cancelled. */
static int receive(struct request_thread *thread) {
    int got;
    do {
        pthread_setcancelstate(PTHREAD_CANCEL_ENABLE, NULL);
        got = fuse_session_receive_buf(thread->loop->session, &thread->buffer);
        pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, NULL);
    } while (got == -EINTR);
    return got;
}

/** Where no more threads can be had, later requests wait for those there are. */
static void begin_request(struct request_loop *loop) {
    pthread_mutex_lock(&loop->lock);
    if (--loop->idle == 0 && !loop->closing) {
        start_thread(loop);
    }
    pthread_mutex_unlock(&loop->lock);
}

/** False if the thread is one too many, and is no longer the loop's. */
static bool end_request(struct request_thread *thread) {
    struct request_loop *loop = thread->loop;
    pthread_mutex_lock(&loop->lock);
    bool stays = loop->idle < MOST_IDLE_THREADS || loop->closing;
    if (stays) {
        loop->idle++;
    } else {
        LIST_REMOVE(thread, link);
        pthread_detach(thread->id);
        free_thread(thread);
    }
    pthread_mutex_unlock(&loop->lock);
    return stays;
}

static void *serve(void *argument) {
    struct request_thread *thread = argument;
    struct request_loop *loop = thread->loop;
    int got;
    while ((got = receive(thread)) > 0) {
        begin_request(loop);
        fuse_session_process_buf(loop->session, &thread->buffer);
        if (!end_request(thread)) {
            return NULL;
        }
    }
    pthread_mutex_lock(&loop->lock);
    loop->code = loop->code ? loop->code : -got;
    pthread_mutex_unlock(&loop->lock);
    eventfd_write(loop->ended, 1);
    return NULL;
}

/** A request that waits sees that the session has ended, and answers. */
static void end_threads(struct request_loop *loop) {
    fuse_session_exit(loop->session);
    pthread_mutex_lock(&loop->lock);
    loop->closing = true;
    pthread_mutex_unlock(&loop->lock);
    struct request_thread *thread;
    LIST_FOREACH(thread, &loop->threads, link) {
        pthread_cancel(thread->id);
    }
    while ((thread = LIST_FIRST(&loop->threads))) {
        LIST_REMOVE(thread, link);
        pthread_join(thread->id, NULL);
        free_thread(thread);
    }
}

int loop_run(struct fuse_session *session) {
    struct request_loop loop = {
        .session = session, .ended = eventfd(0, EFD_CLOEXEC), .lock = PTHREAD_MUTEX_INITIALIZER};
    if (loop.ended < 0) {
        return errno;
    }
    /* The other threads inherit the mask, so these signals come to this one, and only while it sleeps. */
    sigset_t ending;
    sigset_t before;
    sigemptyset(&ending);
    sigaddset(&ending, SIGHUP);
    sigaddset(&ending, SIGINT);
    sigaddset(&ending, SIGTERM);
    pthread_sigmask(SIG_BLOCK, &ending, &before);
    pthread_mutex_lock(&loop.lock);
    int code = start_thread(&loop);
    pthread_mutex_unlock(&loop.lock);
    struct pollfd ended = {.fd = loop.ended, .events = POLLIN};
    while (code == 0 && !ended.revents && !fuse_session_exited(session)) {
        ppoll(&ended, 1, NULL, &before);
    }
    end_threads(&loop);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    close(loop.ended);
    return code ? code : loop.code;
}
