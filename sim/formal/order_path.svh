// The iLink path never alters, loses, repeats or reorders a byte: it stores none, and a beat is
// taken in the very clock that the same beat is given.
wire taken = s_axis_ilink_tvalid && s_axis_ilink_tready;
wire [72:0] beat_in = {s_axis_ilink_tlast, s_axis_ilink_tkeep, s_axis_ilink_tdata};
wire [72:0] beat_out = {m_axis_ilink_tlast, m_axis_ilink_tkeep, m_axis_ilink_tdata};
wire passes = taken && s_axis_ilink_tlast && !m_axis_ilink_tuser[0];
reg in_stalled = 0, out_stalled = 0, ragged = 0;
reg [72:0] last_in;
reg [4:0] last_user;
reg [3:0] judging = 0;
reg [9:0] beats = 0;
reg [63:0] first;

`PROBE(1, waiting, \dut.orders.waiting_q )
`PROBE(4, opening, \dut.orders.opening_q )
`PROBE(13, core_beats, \dut.orders.beat_q )
`PROBE(64, core_first, \dut.orders.first_q )
`PROBE(1, core_ragged, \dut.orders.ragged_q )

always @(posedge clock) begin
    {in_stalled, last_in} <= {!reset && s_axis_ilink_tvalid && !s_axis_ilink_tready, beat_in};
    {out_stalled, last_user} <= {!reset && m_axis_ilink_tvalid && !m_axis_ilink_tready, m_axis_ilink_tuser};
    judging <= waiting ? judging + 1 : 0;
    if (taken && beats == 0) first <= s_axis_ilink_tdata;
    if (taken) {beats, ragged} <= {beats + 10'(beats < 512), ragged || s_axis_ilink_tkeep != 8'hff};
    if (reset || (taken && s_axis_ilink_tlast)) {beats, ragged} <= 0;
end

always @* begin
    if (in_stalled) assume (s_axis_ilink_tvalid && beat_in == last_in);

    taken_exactly_when_given: assert (taken == (m_axis_ilink_tvalid && m_axis_ilink_tready));
    if (m_axis_ilink_tvalid) the_beat_is_unaltered: assert (s_axis_ilink_tvalid && beat_out == beat_in);
    if (out_stalled) an_offered_beat_holds: assert (m_axis_ilink_tvalid && m_axis_ilink_tuser == last_user);
    if (s_axis_ilink_tvalid && !m_axis_ilink_tvalid) only_a_last_beat_waits: assert (s_axis_ilink_tlast && waiting);
    and_only_until_the_verdict_is_back: assert (judging <= 11);
    if (m_axis_ilink_tvalid && m_axis_ilink_tlast)
        only_a_pass_is_not_dropped: assert (m_axis_ilink_tuser[0] == (m_axis_ilink_tuser[4:1] != ACCEPT && m_axis_ilink_tuser[4:1] != QUEUE));
    if (passes) a_frame_that_passes_is_as_long_as_it_says:
        assert (!ragged && first[31:16] == 'hcafe && first[15:0] == 8 * beats + $countones(s_axis_ilink_tkeep));

    lemma_beats: assert (beats <= 512 && core_beats == beats && core_ragged == ragged && opening == (beats < 4 ? (5'd1 << beats) - 1 : 15));
    if (beats != 0) lemma_first: assert (core_first == first);
    if (waiting) lemma_waiting: assert (beats >= 4);

    a_session_message_passes: cover (passes);
    a_whole_order_gets_its_verdict_with_no_wait: cover (taken && s_axis_ilink_tlast && !in_stalled && m_axis_ilink_tuser[4:1] == CLOSED);
    a_short_order_waits: cover (in_stalled && m_axis_ilink_tready && !m_axis_ilink_tvalid);
end
