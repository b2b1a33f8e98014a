// Every event, from any source, gets the right verdict and lock four clocks later, from the whole
// of the table that was live as it entered. stream.svh carries the answers to the port.
// A price from a front end meets the wire's limits, also when it is judged again as a standing quote.
`PROBE(128, entering_bits, \dut.gate.arbiter_job )
`PROBE(4, route, \dut.gate.arbiter_route )
`PROBE(1, peeking, \dut.gate.arbiter_peek )
`PROBE(1, doubt, \dut.gate.feed_halts_options )
`PROBE(1, order_asks, \dut.orders_asks )
`PROBE(1, quote_asks, \dut.gate.feed_asks )
`PROBE(1, core_from_wire, \dut.gate.arbiter_wire_units )
`PROBE(64, answer, \dut.gate.judge_answer )
`PROBE(4, answer_route, \dut.gate.judge_answer_route )

event_t entering, event1, event2, event3, event4;
entry_t entry1, entry2, entry3, entry4;
assign entering = entering_bits;
wire [2:0] key = {entering.slot[1:0], entering.sell};
reg [4:1] valid = 0, in_wire_units;
reg from_wire = 0;
reg [15:0] generation1, generation2, generation3, generation4, hold1 = 0, hold2 = 0, hold3 = 0;
reg ready3, killed3, leased3, doubt3, ready4, killed4, leased4, stopped4, locked4;
reg [2*SLOTS*67-1:0] quotes;
reg [15:0] offered = 0, bid = 0;

wire known3 = event3.slot < SLOTS;
wire quoting3 = valid[3] && known3 && (event3.kind == QUOTE || event3.kind == REJUDGE);
// A price that is only known to be worse than this one cannot be at the limit if this one is.
wire past_the_limit = event3.sell ? $signed(event3.price) < $signed(entry3.low) : $signed(event3.price) > $signed(entry3.high);
wire at_the_limit = event3.priced == EXACT && event3.price == (event3.sell ? entry3.low : entry3.high);
wire declared_lock = event3.sell ? entry3.declared_offered : entry3.declared_bid;
wire locked3 = quoting3 && ready3 && entry3.limited
    && (entry3.declared ? declared_lock : event3.priced != NO_PRICE && (past_the_limit || at_the_limit));
wire [15:0] led = quoting3 && entry3.leads ? 16'd1 << entry3.group : 0;
wire [15:0] groups_locked = offered | bid;

always @(posedge clock) begin
    valid <= reset ? 0 : {valid[3:1], route[0]};
    from_wire <= !reset && (order_asks || quote_asks);
    in_wire_units <= {in_wire_units[3:1], from_wire};
    event1 <= entering;
    for (int n = 0; n < 2 * SLOTS; n++) if (key == n) begin
        if (entering.kind == REJUDGE) event1 <= {entering[127:69], quotes[67*n+64+:2], entering.kind, quotes[67*n+:64]};
        if (entering.kind == REJUDGE) in_wire_units[1] <= quotes[67*n+66];
        if (route[0] && entering.kind == QUOTE && entering.slot < SLOTS) quotes[67*n+:67] <= {from_wire, entering.priced, entering.price};
        entry1 <= live_bank ? entries[160*(n|1)+:160] : entries[160*(n&~1)+:160];
        if (entering.kind == REJUDGE ? quotes[67*n+66] : from_wire)
            entry1[127:0] <= live_bank ? wire_limits[128*(n|1)+:128] : wire_limits[128*(n&~1)+:128];
    end
    {event2, event3, event4} <= {event1, event2, event3};
    {entry2, entry3, entry4} <= {entry1, entry2, entry3};
    {generation1, generation2, generation3, generation4} <= {generation, generation1, generation2, generation3};
    {hold1, hold2, hold3} <= {committing ? word[15:0] : 16'd0, hold1, hold2};
    {ready3, killed3, leased3, doubt3} <= {ready, killed, leased, doubt};
    {ready4, killed4, leased4, locked4} <= {ready3, killed3, leased3, locked3};
    stopped4 <= entry3.follows && (doubt3 || groups_locked[entry3.group]);
    offered <= !ready ? 0 : hold3 | (event3.sell ? offered & ~led | (locked3 ? led : 0) : offered);
    bid <= !ready ? 0 : hold3 | (!event3.sell ? bid & ~led | (locked3 ? led : 0) : bid);
end

wire priced = event4.priced != NO_PRICE;
wire limit_order = event4.kind == ORDER && priced;
wire passive = event4.kind == ORDER && !event4.is_strict
    && (entry4.passive || (entry4.spares_good_till && event4.is_good_till && !event4.has_stop));
// After the close, a good-till order with a price meets a pre-open.
wire [1:0] state = entry4.state == IS_CLOSED && entry4.is_after_close && event4.is_good_till && priced ? IS_PREOPEN : entry4.state;
wire is_barred = event4.is_quote || (event4.is_replace && entry4.bars_replaces);
wire below = priced && $signed(event4.price) < $signed(entry4.low) && !(passive && !event4.sell);
wire above = priced && $signed(event4.price) > $signed(entry4.high) && !(passive && event4.sell);
wire [3:0] expected = event4.kind == CANCEL ? ACCEPT
    : event4.kind > PEEK ? MALFORMED
    : event4.kind > CANCEL ? NOTED
    : in_wire_units[4] && event4.slot == NO_UNITS_SLOT ? UNKNOWN_UNITS
    : event4.slot >= SLOTS ? UNKNOWN_SYMBOL
    : killed4 ? KILLED
    : !ready4 || state == IS_CLOSED ? CLOSED
    : !leased4 ? STALE
    : state == IS_HALTED || stopped4 || (state == IS_PREOPEN && !limit_order) ? HALTED
    : !entry4.limited ? NO_LIMITS
    : below ? BELOW_LIMIT
    : above ? ABOVE_LIMIT
    : state != IS_PREOPEN ? ACCEPT
    : is_barred ? HALTED : QUEUE;

wire [3:0] verdict = answer[3:0];
wire judged = valid[4] && event4.kind <= TRADE;
wire may_trade = event4.slot < SLOTS && ready4 && leased4 && !killed4 && !stopped4 && entry4.limited && !below && !above;

`PROBE(1, sets_lock, \dut.gate.judge_sets_lock )
`PROBE(32, lock, \dut.gate.judge_lock )
`PROBE(16, core_offered, \dut.gate.judge.offered_q )
`PROBE(16, core_bid, \dut.gate.judge.bid_q )
`PROBE(16, core_generation, \dut.gate.judge_generation )
`PROBE(128, core_event, \dut.gate.judge.job2_q )
`PROBE(160, core_in_points, \dut.gate.limits_entry )
`PROBE(128, core_wire_limits, \dut.gate.limits_wire_limits )
`PROBE(1, core_wire_units1, \dut.gate.judge.wire_units1_q )
`PROBE(1, core_wire_units2, \dut.gate.judge.wire_units2_q )
wire [159:0] core_entry = core_wire_units2 ? {core_in_points[159:128], core_wire_limits} : core_in_points;
`PROBE(1, under, \dut.gate.judge.bounds3_below )
`PROBE(1, at_low, \dut.gate.judge.bounds3_at_low )
`PROBE(1, over, \dut.gate.judge.bounds3_above )
`PROBE(1, at_high, \dut.gate.judge.bounds3_at_high )
wire [3:0] core_compared = {under, at_low, over, at_high};
`PROBE(17, commit1, \dut.gate.judge.commit1_q )
`PROBE(17, commit2, \dut.gate.judge.commit2_q )
`PROBE(17, commit3, \dut.gate.judge.commit3_q )
`PROBE(1, storing, \dut.gate.judge.quote1_q )
`PROBE(3, storing_at, \dut.gate.judge.address1_q )
`PROBE(128, stored, \dut.gate.judge.job1_q )
`PROBE(67, quote0, \dut.gate.judge.quotes.mem[0] )
`PROBE(67, quote1, \dut.gate.judge.quotes.mem[1] )
`PROBE(67, quote2, \dut.gate.judge.quotes.mem[2] )
`PROBE(67, quote3, \dut.gate.judge.quotes.mem[3] )
`PROBE(67, quote4, \dut.gate.judge.quotes.mem[4] )
`PROBE(67, quote5, \dut.gate.judge.quotes.mem[5] )
`PROBE(67, quote6, \dut.gate.judge.quotes.mem[6] )
`PROBE(67, quote7, \dut.gate.judge.quotes.mem[7] )

reg [2*SLOTS*67-1:0] core_quotes;
reg [3:1] commits = 0;
always @(posedge clock) commits <= reset ? 0 : {commits[2:1], committing};

always @* begin
    core_quotes = {quote7, quote6, quote5, quote4, quote3, quote2, quote1, quote0};
    for (int n = 0; n < 2 * SLOTS; n++) if (storing && storing_at == n) core_quotes[67*n+:67] = {core_wire_units1, stored[68:67], stored[63:0]};
    // Not a limit on the core: the specification starts with whatever junk the memory does.
    if (!started) assume (quotes == core_quotes);

    one_answer_four_clocks_later: assert (answer_route[0] == valid[4]);
    if (valid[4]) begin
        the_verdict_is_right: assert (verdict == expected);
        the_answer_names_its_event_and_table: assert (answer[63:16] == {event4.tag, generation4} && answer[15:5] == 0);
        the_lock_is_right: assert (answer[4] == locked4);
        quotes_set_locks: assert (sets_lock == (event4.slot < SLOTS && (event4.kind == QUOTE || event4.kind == REJUDGE)));
        the_lock_names_its_side: assert (lock == {event4.slot, event4.sell, 14'b0, locked4});
    end
    if (judged) begin
        accepted_if_and_only_if_allowed: assert ((verdict == ACCEPT) == (may_trade && entry4.state == IS_OPEN));
        queued_if_and_only_if_allowed: assert ((verdict == QUEUE) == (may_trade && state == IS_PREOPEN && limit_order && !is_barred));
    end
    only_the_front_ends_use_wire_units: assert (core_from_wire == from_wire);
    if (peeking) only_a_peek_reads_the_spare_bank: assert (route[0] && entering.kind == PEEK);
    if (valid[2]) lemma_event: assert (core_event == event2 && core_wire_units2 == in_wire_units[2]);
    if (valid[2] && ready && event2.kind != PEEK) lemma_entry: assert (core_entry == entry2);
    if (valid[3] && ready3 && event3.kind != PEEK) lemma_compare: assert (core_compared == {
        $signed(event3.price) < $signed(entry3.low), event3.price == entry3.low,
        $signed(event3.price) > $signed(entry3.high), event3.price == entry3.high});
    lemma_quotes: assert (quotes == core_quotes);
    lemma_groups: assert ({core_offered, core_bid} == {offered, bid});
    lemma_commits: assert ({commit3, commit2, commit1} == {hold3, commits[3], hold2, commits[2], hold1, commits[1]});
    lemma_generation: assert (core_generation + 16'(commits[1]) + 16'(commits[2]) + 16'(commits[3]) == generation);

    // Each of these needs a table loaded through the bus, and a lease.
    accepted_at_the_limit: cover (judged && verdict == ACCEPT && limit_order && !passive && event4.price == entry4.low);
    rejected_by_one_unit: cover (judged && verdict == ABOVE_LIMIT && event4.price == entry4.high + 1);
    killed_though_inside: cover (judged && verdict == KILLED && entry4.state == IS_OPEN && !below && !above);
    stale_though_inside: cover (judged && verdict == STALE && entry4.state == IS_OPEN && !below && !above);
    a_commit_between_two_events: cover (valid[4] && valid[3] && generation4 != generation3 && entry3.state == IS_OPEN);
    a_wire_order_is_accepted: cover (judged && verdict == ACCEPT && in_wire_units[4] && limit_order);
    a_lock_is_found: cover (valid[4] && answer[4] && !entry4.declared);
end
