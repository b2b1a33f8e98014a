// One MAC that sends what it receives, on another clock.
`timescale 1ns / 1ps

module xgmii_loop (
    input  wire        receive_clock, send_clock,
    input  wire [63:0] rxd,
    input  wire [7:0]  rxc,
    output wire [63:0] txd,
    output wire [7:0]  txc
);
    wire [73:0] beat;
    wire valid, ready;
    xgmii_port port (
        .receive_clock, .rxd, .rxc, .clock(send_clock), .received(beat), .received_valid(valid), .received_ready(ready),
        .send_clock, .sent(beat), .sent_valid(valid), .sent_ready(ready), .txd, .txc
    );
endmodule
