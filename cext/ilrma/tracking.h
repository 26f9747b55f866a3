#include "ilrma/tracking/anchor.h"
#include "ilrma/tracking/intake.h"
#include "ilrma/tracking/leaks.h"
#include "ilrma/vectors.h"
