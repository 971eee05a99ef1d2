#include "store/input/alignments/alignments.h"
#include "store/input/detect/unsupported.h"

struct format_reader *alignments_open(struct record_input *input, enum input_layout layout,
                                      const struct query_format *format, struct error *error) {
    (void)format;
    const struct foreign_format *foreign = layout == LAYOUT_SAM   ? &foreign_sam
                                           : layout == LAYOUT_BAM ? &foreign_bam
                                                                  : &foreign_cram;
    input->window.failed = true;
    foreign_refuse(foreign, " (this msfs was built without htslib)", error);
    return NULL;
}
