#include "base/licence.h"

// The build turns the file into a list of its bytes.
const char LICENCE[] = {
#include "LICENSE.bytes"
    0};
