/* Every kind of evaluator. The build reads this list, and defines KR_EVALUATORS(X) as X(NAME) for
 * each line of it. */
#pragma once

#include "eval/heuristic/evaluator.h"
#include "eval/line_network/evaluator.h"
#include "eval/ntuples/evaluator.h"
#include "eval/perceptron/evaluator.h"
#include "eval/position_table/evaluator.h"
#include "eval/resnet/evaluator.h"
