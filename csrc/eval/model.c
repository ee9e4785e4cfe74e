#include "eval/model.h"

void kr_model_free(kr_model *model) { model->free(model); }

int kr_model_has_policy(const kr_model *model) { return model->policy != NO_POLICY; }
