// The ABI, from docs/registers.md. It is typed again on purpose: the proofs are a second opinion.
localparam STATUS = 'h1c, KILL = 'h20, CONTROL = 'h24, LEASE = 'h28, COMMIT = 'h2c, STORE = 'h30, DATA0 = 'h40, REPORT = 'h5c;
localparam STORE_WIRE = 'hc0, NO_UNITS_SLOT = 'hfffe;
localparam CLEAR = 1, RELEASE = 2, NEXT_REPORT = 3, RESET_REPORTS = 5;
localparam ORDER = 0, TRADE = 1, CANCEL = 2, QUOTE = 3, REJUDGE = 4, PEEK = 5;
localparam EXACT = 0, NO_PRICE = 1;
localparam IS_CLOSED = 0, IS_HALTED = 1, IS_PREOPEN = 2, IS_OPEN = 3;
localparam CLOSED = 0, HALTED = 1, NO_LIMITS = 2, BELOW_LIMIT = 3, ABOVE_LIMIT = 4, UNKNOWN_SYMBOL = 5, QUEUE = 6, ACCEPT = 7;
localparam KILLED = 8, STALE = 9, MALFORMED = 10, UNSUPPORTED = 11, NOTED = 12, UNKNOWN_UNITS = 13;
localparam SLOTS = 4;

typedef struct packed {
    logic [31:0] tag;
    logic [15:0] slot;
    logic sell;
    logic [4:0] spare;
    logic is_replace, is_quote, has_stop, is_good_till, is_strict;
    logic [1:0] priced;
    logic [2:0] kind;
    logic [63:0] price;
} event_t;

typedef struct packed {
    logic [15:0] spare;
    logic bars_replaces, is_after_close, spares_good_till;
    logic declared_bid, declared_offered, declared;
    logic [3:0] group;
    logic follows, leads, passive, limited;
    logic [1:0] state;
    logic [63:0] high, low;
} entry_t;
