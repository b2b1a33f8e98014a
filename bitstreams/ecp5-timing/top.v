// The whole 10 Gb/s path, from XGMII to XGMII in both directions, for timing alone. No board takes it.
// The part has too few pins, so shift registers feed the receivers and fold what the senders give.
`timescale 1ns / 1ps

module top (
    input  wire       clock,
    input  wire       reset_pin,
    input  wire       uart_rx,
    output wire       uart_tx,
    input  wire [1:0] lanes_in,
    output wire [1:0] lanes_out
);
    reg reset = 1'b1;
    always @(posedge clock) reset <= reset_pin;

    // A beat is {tuser, tlast, tkeep, tdata}. Port 0 is the firm's, and port 1 the exchange's.
    wire [73:0] from[0:1], to[0:1];
    wire [1:0] from_valid, to_valid, to_ready, local_fault, remote_fault;

    genvar port;
    for (port = 0; port < 2; port = port + 1) begin : ports
        reg [71:0] received = 0, folded = 0;
        wire [71:0] sent;
        always @(posedge clock) begin
            received <= {received[70:0], lanes_in[port]};
            folded <= (folded << 1) ^ sent;
        end
        assign lanes_out[port] = folded[71];

        limitgate_xgmii_receiver receiver (
            .clock(clock), .rxd(received[63:0]), .rxc(received[71:64]),
            .tdata(from[port][63:0]), .tkeep(from[port][71:64]), .tlast(from[port][72]), .tuser(from[port][73]),
            .tvalid(from_valid[port]), .local_fault(local_fault[port]), .remote_fault(remote_fault[port])
        );
        limitgate_xgmii_sender sender (
            .clock(clock), .txd(sent[63:0]), .txc(sent[71:64]),
            .tdata(to[port][63:0]), .tkeep(to[port][71:64]), .tlast(to[port][72]), .tuser(to[port][73]),
            .tvalid(to_valid[port]), .tready(to_ready[port]),
            .local_fault(local_fault[port]), .remote_fault(remote_fault[port])
        );
    end

    limitgate_serial_wire gate (
        .clock(clock), .reset(reset), .rx(uart_rx), .tx(uart_tx),
        .s_axis_firm_tdata(from[0][63:0]), .s_axis_firm_tkeep(from[0][71:64]),
        .s_axis_firm_tlast(from[0][72]), .s_axis_firm_tuser(from[0][73]), .s_axis_firm_tvalid(from_valid[0]),
        .m_axis_exchange_tdata(to[1][63:0]), .m_axis_exchange_tkeep(to[1][71:64]),
        .m_axis_exchange_tlast(to[1][72]), .m_axis_exchange_tuser(to[1][73]),
        .m_axis_exchange_tvalid(to_valid[1]), .m_axis_exchange_tready(to_ready[1]),
        .s_axis_exchange_tdata(from[1][63:0]), .s_axis_exchange_tkeep(from[1][71:64]),
        .s_axis_exchange_tlast(from[1][72]), .s_axis_exchange_tuser(from[1][73]),
        .s_axis_exchange_tvalid(from_valid[1]),
        .m_axis_firm_tdata(to[0][63:0]), .m_axis_firm_tkeep(to[0][71:64]),
        .m_axis_firm_tlast(to[0][72]), .m_axis_firm_tuser(to[0][73]),
        .m_axis_firm_tvalid(to_valid[0]), .m_axis_firm_tready(to_ready[0])
    );
endmodule
