#include "eval/model.h"

void kr_model_free(kr_model *model) { model->free(model); }
