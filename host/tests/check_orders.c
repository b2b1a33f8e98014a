/* Judges each line of standard input against the table that is its argument, and prints the verdict's code.
 * A line has the side, kind and time in force, the three prices with 0 for none, and the symbol. */
#include <inttypes.h>
#include <stdio.h>
#include "limitgate.h"

int main(int count, char **arguments) {
    limitgate *gate = limitgate_open(arguments[count - 1]);
    limitgate_order order = {.qty = 1};
    limitgate_contract contract;
    char symbol[32];
    while (scanf("%d %d %d %" SCNd64 " %" SCNd64 " %" SCNd64 " %31[^\n]", &order.side, &order.kind, &order.tif,
                 &order.price, &order.stop, &order.other_price, symbol) == 7) {
        order.has_price = order.price;
        order.has_stop = order.stop;
        order.has_other_price = order.other_price;
        bool is_known = limitgate_find(gate, symbol, &contract);
        printf("%d\n", is_known ? limitgate_check_order(gate, contract, &order) : LIMITGATE_VERDICT_UNKNOWN_SYMBOL);
        fflush(stdout);
    }
    limitgate_close(gate);
}
