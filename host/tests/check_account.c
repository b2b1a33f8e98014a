/* Takes an account to its max_position through the C interface, and prints why the next order is refused.
 * Its arguments are the table and the risk file. */
#include <assert.h>
#include <stdio.h>
#include "limitgate.h"

static const int64_t PRICE = 4700 * INT64_C(1000000000);

/* The table is stale for a moment whenever the server is kept waiting. */
static int buy(limitgate_account *account, const char *id, uint32_t qty) {
    limitgate_order order = {.price = PRICE, .has_price = true, .qty = qty, .side = LIMITGATE_BUY};
    int verdict;
    do verdict = limitgate_account_check(account, "ESM5", id, &order);
    while (verdict == LIMITGATE_VERDICT_STALE);
    return verdict;
}

int main(int count, char **arguments) {
    char words[200];
    assert(count == 3);
    assert(!limitgate_account_open(arguments[1], arguments[2], "nobody", words, sizeof words) && words[0]);
    limitgate_account *account = limitgate_account_open(arguments[1], arguments[2], "desk", NULL, 0);
    assert(account && limitgate_account_position(account, "ESM5", 2, PRICE));
    assert(buy(account, "a", 8) == LIMITGATE_VERDICT_ACCEPT);
    assert(limitgate_account_fill(account, "ESM5", "a", LIMITGATE_BUY, 3, PRICE));
    assert(limitgate_account_leaves(account, "a", 0));
    assert(buy(account, "b", 5) == LIMITGATE_VERDICT_ACCEPT);
    assert(buy(account, "c", 1) == LIMITGATE_VERDICT_POSITION);
    limitgate_account_why(account, words, sizeof words);
    puts(words);
    limitgate_account_close(account);
}
