#include "ilrma/core/envelopes.h"
#include "ilrma/core/source.h"
#include "ilrma/core/spatial.h"
#include "ilrma/vectors.h"
