// bfc's licence, which whatever carries bfc's code must carry too.
#pragma once

extern const char LICENCE[];
