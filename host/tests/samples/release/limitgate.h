/* Checks orders against the table that `limitgate serve --shared FILE` publishes.
 * Link with -llimitgate. Any number of threads may share one gate. */
#ifndef LIMITGATE_H
#define LIMITGATE_H

#include "limitgate_abi.h"
#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct limitgate limitgate;
typedef struct { uint64_t opaque[2]; } limitgate_contract;

enum { LIMITGATE_BUY = 1, LIMITGATE_SELL = 2 };
/* The price of a market order. */
#define LIMITGATE_NO_PRICE INT64_MAX

/* Maps the table. Returns NULL if `path`, a C string, is missing or is not a table. */
limitgate *limitgate_open(const char *path);

/* Takes NULL, or a gate that no thread will use again. */
void limitgate_close(limitgate *gate);

/* Finds a symbol such as "ESH9", and fills `contract`. Returns false if the server does not have it. */
bool limitgate_find(const limitgate *gate, const char *symbol, limitgate_contract *contract);

/* Judges an order whose price is in units of 1e-9, and returns a LIMITGATE_VERDICT_ code.
 * It takes no lock and makes no system call. A cancel needs no check. */
int limitgate_check(const limitgate *gate, limitgate_contract contract, int side, int64_t price);

/* Whether an order with this verdict may be sent. */
static inline bool limitgate_passes(int verdict) {
    return verdict == LIMITGATE_VERDICT_ACCEPT || verdict == LIMITGATE_VERDICT_QUEUE;
}

#ifdef __cplusplus
}
#endif
#endif
