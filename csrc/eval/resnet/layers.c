/* The build compiles this file once for each code path, which it names in KR_PATH. */
#include "eval/resnet/filter_gradient.h"

const Layers ON_PATH(kr_layers, KR_PATH) = {multiply, convolve, sum_filter_gradient};
