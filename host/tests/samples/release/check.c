/* Judges one sell order through the C interface.
 *
 *   cc host/examples/check.c -Ihost/include -Ltarget/release -llimitgate -o check
 *   LD_LIBRARY_PATH=target/release ./check /dev/shm/limitgate ESH9 820000000000
 */
#include <limitgate.h>
#include <stdio.h>
#include <stdlib.h>

int main(int count, char **words) {
    limitgate_contract contract;
    limitgate *gate = count == 4 ? limitgate_open(words[1]) : NULL;
    if (!gate || !limitgate_find(gate, words[2], &contract)) {
        fputs("usage: check TABLE SYMBOL NANOS, with a symbol that the server has\n", stderr);
        limitgate_close(gate);
        return 2;
    }
    int verdict = limitgate_check(gate, contract, LIMITGATE_SELL, strtoll(words[3], NULL, 10));
    printf("%s, code %d\n", limitgate_passes(verdict) ? "send" : "hold", verdict);
    limitgate_close(gate);
    return 0;
}
