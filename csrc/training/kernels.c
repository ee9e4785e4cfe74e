/* The build compiles this file once for each code path, which it names in KR_PATH. */
#include "training/interface.h"
#include "training/rows.h"
#include "training/shapenet/pass.h"
#include "training/tracer.h"

const kr_kernels ON_PATH(kr_kernels, KR_PATH) = {
    add_rows,           sum_rows,       step_rows,        tracer_new,
    tracer_free,        tracer_sums,    tracer_step,      shapenet_pass_new,
    shapenet_pass_free, shapenet_trace, shapenet_forward, shapenet_backward};
