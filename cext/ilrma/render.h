#include "ilrma/render/fit.h"
#include "ilrma/render/residual.h"
#include "ilrma/vectors.h"
