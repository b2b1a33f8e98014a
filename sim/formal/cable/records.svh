// The cable path's records and iLink's offsets. They are typed again on purpose: the proofs are a second opinion.
`define PROBE(width, name, path) (* hierconn *) wire [width-1:0] path ; wire [width-1:0] name = path ;

localparam NEW_ORDER = 514, REPLACE = 515, NEW_SITE = 114, REPLACE_SITE = 122, GOOD_TILL_DATE = 6;
localparam CLOSED = 0, QUEUE = 6, ACCEPT = 7, MALFORMED = 10;
localparam [63:0] NO_PRICE = 64'h7fff_ffff_ffff_ffff;

typedef struct packed {
    logic valid, bad, last;
    logic [7:0] keep;
    logic [63:0] data;
} beat_t;

typedef struct packed {
    logic [15:0] stream, stop, fresh, start;
    logic [1:0] tags, session;
    logic has_fresh, has_old, is_opening, is_data;
    logic [3:0] fate;
    logic valid;
} plan_t;

typedef struct packed {
    logic commits, is_dropped, is_sound;
    logic [15:0] balance;
    logic [2:0] site_lane;
    logic [7:0] edit;
    logic asks;
    logic [7:0] fresh, old;
    logic [15:0] stream;
    logic [1:0] tags, session;
    logic is_planned, is_seventh;
    logic [74:0] beat;
} marked_t;

typedef struct packed {
    logic [159:0] id;
    logic [1:0] session;
    logic [7:0] side;
    logic [31:0] number, security, qty;
    logic [63:0] stop, price;
} order_t;
