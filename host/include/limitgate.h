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
enum { LIMITGATE_ORDER_NEW, LIMITGATE_ORDER_REPLACE, LIMITGATE_ORDER_QUOTE, LIMITGATE_ORDER_CROSS };
enum { LIMITGATE_TIF_DAY, LIMITGATE_TIF_GTC, LIMITGATE_TIF_GTD, LIMITGATE_TIF_IOC, LIMITGATE_TIF_FOK };

/* Whether an order with this verdict may be sent. */
static inline bool limitgate_passes(int verdict) {
    return verdict == LIMITGATE_VERDICT_ACCEPT || verdict == LIMITGATE_VERDICT_QUEUE;
}

/*
 A whole order. Set it to zeros before you fill it in, which makes it a new day order with no prices.
 */
typedef struct limitgate_order {
  /*
   The limit price, the stop price, and the price of a quote's other side, in units of 1e-9 points.
   */
  int64_t price;
  int64_t stop;
  int64_t other_price;
  /*
   Which of those it has. With neither a limit nor a stop, it is a market order.
   */
  bool has_price;
  bool has_stop;
  bool has_other_price;
  uint32_t qty;
  /*
   LIMITGATE_BUY or LIMITGATE_SELL.
   */
  int side;
  /*
   One of the LIMITGATE_ORDER_ codes, and one of the LIMITGATE_TIF_ codes.
   */
  int kind;
  int tif;
} limitgate_order;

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
 Judges a whole order, with its stop price and its other side. The same prices are malformed.
 */
int limitgate_check_order(const limitgate *gate,
                          limitgate_contract contract,
                          const struct limitgate_order *order);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* LIMITGATE_H */
