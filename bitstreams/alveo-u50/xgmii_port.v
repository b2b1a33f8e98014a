// One 10 Gb/s MAC. It receives on the clock that the PCS recovers, and gives its frames on `clock`.
// A beat is {tuser, tlast, tkeep, tdata}.
`timescale 1ns / 1ps

module xgmii_port (
    input  wire        receive_clock,
    input  wire [63:0] rxd,
    input  wire [7:0]  rxc,
    input  wire        clock,
    output wire [73:0] received,
    output wire        received_valid,
    input  wire        received_ready,
    input  wire        send_clock,
    input  wire [73:0] sent,
    input  wire        sent_valid,
    output wire        sent_ready,
    output wire [63:0] txd,
    output wire [7:0]  txc
);
    wire [73:0] beat;
    wire beat_valid, local_fault, remote_fault;

    limitgate_xgmii_receiver receiver (
        .clock(receive_clock), .rxd(rxd), .rxc(rxc),
        .tdata(beat[63:0]), .tkeep(beat[71:64]), .tlast(beat[72]), .tuser(beat[73]), .tvalid(beat_valid),
        .local_fault(local_fault), .remote_fault(remote_fault)
    );

    // The gaps between frames empty it, so it never fills.
    /* verilator lint_off PINCONNECTEMPTY */
    crossing inward (
        .from_clock(receive_clock), .from(beat), .from_valid(beat_valid), .from_ready(),
        .to_clock(clock), .to(received), .to_valid(received_valid), .to_ready(received_ready)
    );
    /* verilator lint_on PINCONNECTEMPTY */

    limitgate_xgmii_sender sender (
        .clock(send_clock), .txd(txd), .txc(txc),
        .tdata(sent[63:0]), .tkeep(sent[71:64]), .tlast(sent[72]), .tuser(sent[73]),
        .tvalid(sent_valid), .tready(sent_ready), .local_fault(local_fault), .remote_fault(remote_fault)
    );
endmodule
