/* The build compiles this file once for each code path, which it names in KR_PATH. */
#include "training/interface.h"
#include "training/rows.h"
#include "training/tracer.h"

const kr_kernels ON_PATH(kr_kernels, KR_PATH) = {add_rows, tracer_new, tracer_free, tracer_sums,
                                                 tracer_step};
