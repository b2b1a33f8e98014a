// The iLink path never alters, loses, repeats or reorders a byte: it stores none, and a beat is
// taken in the very clock that the same beat is given.
wire taken = s_axis_ilink_tvalid && s_axis_ilink_tready;
wire [72:0] beat_in = {s_axis_ilink_tlast, s_axis_ilink_tkeep, s_axis_ilink_tdata};
wire [72:0] beat_out = {m_axis_ilink_tlast, m_axis_ilink_tkeep, m_axis_ilink_tdata};
wire passes = taken && s_axis_ilink_tlast && !m_axis_ilink_tuser[0];
reg in_stalled = 0, out_stalled = 0, ragged = 0;
reg [72:0] last_in;
reg [4:0] last_user;
reg [4:0] waited = 0;
reg [9:0] beats = 0;
reg [11:0] stated;

// The reader and the id lookup may give anything at all. cable/harness.sv proves what they give.
`PROBE(23, heading, \dut.orders.reader_heading )
`PROBE(5, second_beat, \dut.orders.second_beat_q )
`PROBE(1, is_order, \dut.orders.is_order_q )
`PROBE(1, is_decided, \dut.orders.is_decided_q )
`PROBE(14, judging, \dut.orders.judging_q )
`PROBE(3, opening, \dut.orders.opening_q )
`PROBE(10, core_beats, \dut.orders.beat_q )
`PROBE(9, last_beat, \dut.orders.last_beat_q )
`PROBE(8, last_keep, \dut.orders.last_keep_q )
`PROBE(1, core_ragged, \dut.orders.ragged_q )
wire [11:0] last_byte = stated - 1;

always @(posedge clock) begin
    {in_stalled, last_in} <= {!reset && s_axis_ilink_tvalid && !s_axis_ilink_tready, beat_in};
    {out_stalled, last_user} <= {!reset && m_axis_ilink_tvalid && !m_axis_ilink_tready, m_axis_ilink_tuser};
    waited <= !reset && s_axis_ilink_tvalid && !m_axis_ilink_tvalid ? waited + 1 : 0;
    if (second_beat[4]) stated <= heading[12:1];
    if (taken) {beats, ragged} <= {beats + 10'(beats < 512), ragged || s_axis_ilink_tkeep != 8'hff};
    if (reset || (taken && s_axis_ilink_tlast)) {beats, ragged} <= 0;
end

always @* begin
    if (in_stalled) assume (s_axis_ilink_tvalid && beat_in == last_in);

    taken_exactly_when_given: assert (taken == (m_axis_ilink_tvalid && m_axis_ilink_tready));
    if (m_axis_ilink_tvalid) the_beat_is_unaltered: assert (s_axis_ilink_tvalid && beat_out == beat_in);
    if (out_stalled) an_offered_beat_holds: assert (m_axis_ilink_tvalid && m_axis_ilink_tuser == last_user);
    if (s_axis_ilink_tvalid && !m_axis_ilink_tvalid) only_a_last_beat_waits: assert (s_axis_ilink_tlast);
    and_only_until_the_verdict_is_back: assert (waited <= 20);
    if (m_axis_ilink_tvalid && m_axis_ilink_tlast)
        only_a_pass_is_not_dropped: assert (m_axis_ilink_tuser[0] == (m_axis_ilink_tuser[4:1] != ACCEPT && m_axis_ilink_tuser[4:1] != QUEUE));
    if (passes) a_frame_that_passes_is_as_long_as_it_says:
        assert (!ragged && beats < 512 && stated == 12'(8 * beats + $countones(s_axis_ilink_tkeep)));

    lemma_beats: assert (beats <= 512 && core_beats == beats && core_ragged >= ragged && opening == (beats < 3 ? (4'd1 << beats) - 1 : 7));
    lemma_heading: assert ($countones(second_beat) + (is_order || is_decided) == (beats >= 2));
    if (is_order || is_decided) lemma_length: assert (last_beat == last_byte[11:3] && last_keep == 8'((9'd2 << last_byte[2:0]) - 1));
    lemma_judging: assert ((judging & 14'(judging + 1)) == 0 && (judging == 0 || (is_order && in_stalled && last_in[72])));
    if (is_order && is_decided) lemma_decided: assert (judging[13]);
    if (waited != 0) lemma_waiting: assert (in_stalled && last_in[72] && beats >= 3);
    if (!is_decided) lemma_waited: assert (is_order ? waited <= 5 + $countones(judging) : waited <= $countones(5'(second_beat - 1)));

    a_session_message_passes: cover (passes && !is_order);
    an_order_waits_for_its_verdict: cover (taken && s_axis_ilink_tlast && in_stalled && is_order && m_axis_ilink_tuser[4:1] == CLOSED);
end

// An order's verdict in `tuser` is one that the gate gave to a question that was asked while its last beat waited.
`PROBE(1, asks, \dut.orders_asks )
`PROBE(128, question, \dut.orders_job )
`PROBE(128, entering, \dut.gate.arbiter_job )
`PROBE(1, answered, \dut.gate_order_answered )
`PROBE(64, answer, \dut.gate_order_answer )
`PROBE(4, judgement, \dut.orders.judgement_q )

reg [127:0] last_question;
// A bit for each question on its way; for each of those that is of this frame; and for each verdict given to one.
reg [5:1] flying = 0, own = 0;
reg [15:0] own_verdicts = 0;

always @(posedge clock) begin
    {last_question, flying, own} <= {question, flying[4:1], asks, own[4:1], asks && in_stalled && last_in[72]};
    if (own[5]) own_verdicts <= own_verdicts | 16'd1 << answer[3:0];
    if (reset || (taken && s_axis_ilink_tlast)) {own, own_verdicts} <= 0;
    if (reset) flying <= 0;
end

always @* begin
    if (flying[1]) the_question_enters_the_pipeline: assert (entering == last_question);
    each_question_is_answered_five_clocks_later: assert (answered == flying[5]);
    if (m_axis_ilink_tvalid && m_axis_ilink_tlast && is_order && m_axis_ilink_tuser[4:1] != MALFORMED)
        the_verdict_is_its_own: assert (own_verdicts[m_axis_ilink_tuser[4:1]]);

    if (judging[13]) lemma_judgement: assert (judgement == MALFORMED || own_verdicts[judgement]);
end
