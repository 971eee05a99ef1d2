/* Files for htslib that lie in our own memory, so that it reads any source that we can, and opens nothing itself. */
#pragma once

#include "store/input/stream/window.h"

#include <htslib/hfile.h>

/**
 * What an hFILE reads from or appends to. Errors are kept here. htslib learns only of failed reads, since after a
 * failed write it could not be closed.
 */
struct hts_stream {
    struct stream_window *window;
    struct buffer *output;
    bool failed;
    struct error error;
};

/** For reading if the stream has a window, else for writing. The stream must outlive it. NULL if memory is short. */
hFILE *hts_stream_open(struct hts_stream *stream);
