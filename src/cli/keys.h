// --keys: a terminal hands over each key at once, and does not echo it.
#pragma once

// Does nothing unless `fd` is a terminal. It is restored by end_keys, by any signal that ends the
// process, and for as long as the process is stopped.
void begin_keys(int fd);
void end_keys(void);
