/* Checks orders against the table that `limitgate serve --shared FILE` publishes.
 * Link with -llimitgate. Any number of threads may share one gate.
 * This file is made by cbindgen; do not edit it. */

#ifndef LIMITGATE_H
#define LIMITGATE_H

#include <stdbool.h>
#include <stdint.h>
#include "limitgate_abi.h"

typedef struct limitgate limitgate;
typedef struct { uint64_t opaque[2]; } limitgate_contract;

enum { LIMITGATE_BUY = 1, LIMITGATE_SELL = 2 };
/* The price of a market order, for limitgate_check. */
#define LIMITGATE_NO_PRICE INT64_MAX

/* Whether an order with this verdict may be sent. */
static inline bool limitgate_passes(int verdict) {
    return verdict == LIMITGATE_VERDICT_ACCEPT || verdict == LIMITGATE_VERDICT_QUEUE;
}

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/*
 Maps the table. Returns NULL if `path`, a C string, is missing or is not a table.
 */
limitgate *limitgate_open(const char *path);

/*
 Takes NULL, or a gate that no thread will use again.
 */
void limitgate_close(limitgate *gate);

/*
 Finds `symbol`, a C string such as "ESH9", and fills `contract`. Returns false if the server does not have it.
 */
bool limitgate_find(const limitgate *gate,
                    const char *symbol,
                    limitgate_contract *contract);

/*
 Judges a limit order whose price is in units of 1e-9 points, and returns a LIMITGATE_VERDICT_ code.
 INT64_MIN and INT64_MAX are malformed, since a price that has overflowed becomes one of them.
 No check takes a lock or makes a system call. A cancel needs no check.
 */
int limitgate_check_limit(const limitgate *gate,
                          limitgate_contract contract,
                          int side,
                          int64_t price);

/*
 Judges a market order.
 */
int limitgate_check_market(const limitgate *gate, limitgate_contract contract, int side);

/*
 Judges a limit order, or with LIMITGATE_NO_PRICE a market order. Prefer the two calls above:
 here a price that has saturated is taken for a market order.
 */
int limitgate_check(const limitgate *gate, limitgate_contract contract, int side, int64_t price);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* LIMITGATE_H */
