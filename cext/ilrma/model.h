#include "ilrma/source.h"
#include "ilrma/spatial.h"
