/* Every kind of evaluator. The build reads this list, and defines KR_EVALUATORS(X) as X(NAME) for
 * each line of it. A call tests the kinds in this order, so those of deep searches come first. */
#pragma once

#include "eval/heuristic/evaluator.h"
#include "eval/lines/evaluator.h"
#include "eval/patterns/evaluator.h"
#include "eval/shapenet/evaluator.h"

#include "eval/network/evaluator.h"
#include "eval/resnet/evaluator.h"
#include "eval/table/evaluator.h"
