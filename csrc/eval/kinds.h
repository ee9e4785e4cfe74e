/* Every kind of evaluator. The build reads this list, and defines KR_EVALUATORS(X) as X(NAME) for
 * each line of it. */
#pragma once

#include "eval/heuristic/evaluator.h"
#include "eval/lines/evaluator.h"
#include "eval/network/evaluator.h"
#include "eval/patterns/evaluator.h"
#include "eval/resnet/evaluator.h"
#include "eval/table/evaluator.h"
