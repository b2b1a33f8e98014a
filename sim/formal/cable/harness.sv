// The whole cable, from its ports alone. The host loads it, and the firm opens a connection and sends one order
// in two segments. The second may begin before the first one's end, and have other bytes there.
//
// stories.py tells each story: where the order is cut, where the second segment begins, which frames have a bad
// FCS, and whether the session may send a rewritten order. The solver chooses the limits, and in each segment the
// checksum, both prices, and the eight bytes that end with the time in force. It is assumed that the card finds
// each checksum good.
//
// Each output is a fault, as the exchange would see it once all has left. The offsets are typed again on
// purpose: the proofs are a second opinion.
`default_nettype none
module harness (
    input wire clock,
    input wire [127:0] any_limits,
    input wire [207:0] any_first, any_second,
    output wire a_refused_order_arrives_valid, a_good_order_is_changed_or_lost, a_rewrite_passes_the_cap,
    output wire a_retransmission_differs, another_byte_changes, a_checksum_is_spoilt,
    // These two are no faults, and must be possible.
    output wire a_rewritten_order_arrives, a_connection_is_cut
);
    localparam WRITES = 15, WRITE_CLOCKS = 8, BEATS = 23, SYN_AT = 16 + WRITES * WRITE_CLOCKS, END = SYN_AT + 4 * BEATS + 44;
    localparam [63:0] NO_PRICE = 64'h7fff_ffff_ffff_ffff;

    reg [8:0] now = 0;
    reg signed [63:0] low, high;
    // Each is {checksum, site, stop price, price}.
    reg [207:0] first, second;
    // stories.py gives this its first value.
    reg [26:0] story = 0;
    wire [7:0] cut = story[7:0], resumed = story[15:8];
    wire [1:0] bad = story[17:16];
    wire cap = story[18];
    // Sums of many free words are beyond the solver. So a story that is about the checksum leaves only that free,
    // and these bytes of the site.
    wire [7:0] free = story[26:19];
    function automatic [207:0] narrowed(input [207:0] any, input [191:0] fixed);
        narrowed = any;
        for (int each = 0; each < 24; each++) if (free != 0 && (each < 16 || !free[each%8])) narrowed[8*each+:8] = fixed[8*each+:8];
    endfunction
    always @(posedge clock) begin
        if (now <= END) now <= now + 1;
        if (now == 0) {high, low} <= any_limits;
        if (now == 0) first <= narrowed(any_first, {3{64'hfedc_ba98_7654_3210}});
        if (now == 0) second <= narrowed(any_second, {3{64'h0123_89ab_4567_cdef}});
        story <= story;
    end

    // The host opens slot 1, binds security id 0 to it, and lists the session.
    reg [43:0] write;
    wire [8:0] since = now - 16;
    always @* case (since[8:3])
        0: write = {12'h040, low[31:0]};
        1: write = {12'h044, low[63:32]};
        2: write = {12'h048, high[31:0]};
        3: write = {12'h04c, high[63:32]};
        4: write = {12'h050, 32'b111};
        5: write = {12'h030, 32'd1};
        6: write = {12'h02c, 32'd0};
        7: write = {12'h040, 32'd0};
        8: write = {12'h044, 32'd1};
        9: write = {12'h048, 32'd0};
        10: write = {12'h038, 32'd0};
        11: write = {12'h028, 32'd1000};
        12: write = {12'h140, 32'd0};
        13: write = {12'h148, 32'd9000};
        default: write = {12'h154, 16'd0, {16{cap}}};
    endcase
    wire writes = now >= 16 && now < SYN_AT && since[2:0] == 0;

    function automatic [15:0] swapped(input [15:0] word);
        swapped = {word[7:0], word[15:8]};
    endfunction
    // A buy of one contract. Its type is among the bytes of the site.
    function automatic [1023:0] order(input [207:0] chosen);
        order = {48'd0, chosen[191:128], 72'd0, chosen[127:64], 544'd0, 8'd1, 32'd0, 32'd1, chosen[63:0], 96'h0009_0008_0202_0074_cafe_0080};
    endfunction
    // Both addresses are zero, the SYN has the number 255, and every frame is padded to one length.
    function automatic [64*BEATS-1:0] frame(input is_syn, input [7:0] from, to, input [207:0] chosen);
        frame = {16'd0, (order(chosen) & ~({1024{1'b1}} << {to, 3'b0})) >> {from, 3'b0}, 16'd0, chosen[207:192], 16'd0,
            is_syn ? 8'h02 : 8'h10, 8'h50, 32'd0, is_syn ? 16'hff00 : {from, 8'd1}, 16'd0, swapped(9000), swapped(7),
            80'd0, 8'd6, 8'd9, 32'd0, 8'(40 + to - from), 24'h00_00_45, swapped(16'h0800), 96'd0};
    endfunction
    wire [64*BEATS-1:0] sent1 = frame(0, 0, cut, first), sent2 = frame(0, resumed, 128, second);
    wire [3*64*BEATS-1:0] sent = {sent2, sent1, frame(1, 0, 0, 0)};
    wire [8:0] beat = now - SYN_AT;
    wire is_last = beat == BEATS - 1 || beat == 2 * BEATS - 1 || beat == 3 * BEATS - 1;
    reg [63:0] given;
    always @* begin
        given = 0;
        for (int each = 0; each < 3 * BEATS; each++) if (beat == each) given = sent[64*each+:64];
    end

    wire [63:0] data;
    wire valid, last, is_marked_bad;
    limitgate_wire dut (
        .clock, .reset(now == 0),
        .s_axil_awaddr(write[43:32]), .s_axil_wdata(write[31:0]), .s_axil_awvalid(writes), .s_axil_wvalid(writes),
        .s_axil_wstrb(4'hf), .s_axil_bready(1'b1), .s_axil_araddr(12'd0), .s_axil_arvalid(1'b0), .s_axil_rready(1'b1),
        .s_axis_firm_tdata(given), .s_axis_firm_tkeep(8'hff), .s_axis_firm_tlast(is_last), .s_axis_firm_tvalid(beat < 3 * BEATS),
        .s_axis_firm_tuser((beat == 2 * BEATS - 1 && bad[0]) || (beat == 3 * BEATS - 1 && bad[1])),
        .m_axis_exchange_tdata(data), .m_axis_exchange_tvalid(valid), .m_axis_exchange_tlast(last),
        .m_axis_exchange_tuser(is_marked_bad), .m_axis_exchange_tready(1'b1),
        .s_axis_exchange_tdata(64'd0), .s_axis_exchange_tkeep(8'd0), .s_axis_exchange_tlast(1'b0),
        .s_axis_exchange_tuser(1'b0), .s_axis_exchange_tvalid(1'b0), .m_axis_firm_tready(1'b1)
    );

    // The last two frames to leave. The first of all is the SYN.
    reg [2*64*BEATS-1:0] left = 0;
    reg [1:0] frames = 0, are_bad = 0;
    always @(posedge clock) if (valid) begin
        left <= {data, left[2*64*BEATS-1:64]};
        if (last) {frames, are_bad} <= {frames + 2'd1, is_marked_bad, are_bad[1]};
    end
    wire [64*BEATS-1:0] newest = left[64*BEATS+:64*BEATS];
    // If just one segment has left, its number and its length say which. Where they are the same in both, either will do.
    wire has_first = frames == 3 || (frames == 2 && {newest[8*41+:8], newest[8*17+:8]} != {resumed, 8'(168 - resumed)});
    wire has_second = frames == 3 || (frames == 2 && !has_first);
    wire [64*BEATS-1:0] got1 = frames == 3 ? left[0+:64*BEATS] : newest, got2 = newest;

    // What the exchange's TCP takes of them.
    wire is_reset = has_second && !are_bad[1] && got2[8*47+:8] != 8'h10;
    wire takes_first = has_first && !(frames == 3 ? are_bad[0] : are_bad[1]) && got1[8*47+:8] == 8'h10;
    wire takes_second = has_second && !are_bad[1] && !is_reset && (takes_first || resumed == 0);
    wire is_whole = takes_second || (takes_first && cut == 128);
    wire [1023:0] before_cut = ~({1024{1'b1}} << {cut, 3'b0}), from_resumed = {1024{1'b1}} << {resumed, 3'b0};
    wire [1023:0] of_first = takes_first ? before_cut : 0, bytes1 = got1[8*54+:1024], bytes2 = got2[8*54+:1024] << {resumed, 3'b0};
    wire [1023:0] taken = (bytes1 & of_first) | (bytes2 & ~of_first), meant = (order(first) & of_first) | (order(second) & ~of_first);

    wire signed [63:0] price = meant[8*12+:64], stop = meant[8*97+:64];
    wire [7:0] order_type = meant[8*120+:8], time_in_force = taken[8*121+:8];
    wire has_stop = stop != NO_PRICE && order_type != "1" && order_type != "2" && order_type != "K"
        && (stop != 0 || order_type == "3" || order_type == "4");
    wire is_outside = (price != NO_PRICE && (price < low || price > high)) || (has_stop && (stop < low || stop > high));
    // It is good till a date in 1970, or has a time in force that iLink lacks.
    wire cannot_trade = (time_in_force == 6 && taken[8*119+:8] == 0) || time_in_force == 2;
    wire [1023:0] site = 1024'hff00_ffff_ffff_ffff << 8 * 114;

    // A checksum is as right or wrong as it was if the 16-bit words that have changed have the same sum, modulo 65,535.
    function automatic keeps_sum(input [64*BEATS-1:0] was, is);
        reg [23:0] change;
        change = 24'd92 * 24'hffff;
        for (int word = 0; word < 4 * BEATS; word++) if (was[16*word+:16] != is[16*word+:16]) change += 24'(is[16*word+:16]) - 24'(was[16*word+:16]);
        keeps_sum = 17'(change[15:0]) + 17'(change[23:16]) == 17'hffff;
    endfunction

    wire ends = now == END;
    assign a_refused_order_arrives_valid = ends && is_whole && is_outside && !cannot_trade;
    assign a_good_order_is_changed_or_lost = ends && bad == 0 && first == second && !(is_whole && taken == meant) && !is_outside;
    assign a_rewrite_passes_the_cap = ends && !cap && is_whole && taken != meant;
    assign a_retransmission_differs = ends && takes_first && takes_second && ((bytes1 ^ bytes2) & before_cut & from_resumed) != 0;
    assign another_byte_changes = ends && is_whole && ((taken ^ meant) & ~site) != 0;
    assign a_checksum_is_spoilt = ends && free != 0
        && ((takes_first && !keeps_sum(sent1, got1)) || ((takes_second || is_reset) && !keeps_sum(sent2, got2)));
    assign a_rewritten_order_arrives = ends && is_whole && taken != meant;
    assign a_connection_is_cut = ends && is_reset;
endmodule
