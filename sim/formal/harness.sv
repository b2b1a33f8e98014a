// The core with every input free, beside a specification written from its ports.
//
// The only assumptions about inputs: reset is high in the first clock, and the iLink sender keeps a beat
// steady until it is taken. An assertion named lemma_* ties the core's state to the
// specification's, so that the others follow by induction; it is proved like the rest.
`default_nettype none

// A wire inside the core. The script fails if one is not found.
`define PROBE(width, name, path) (* hierconn *) wire [width-1:0] path ; wire [width-1:0] name = path ;

module harness (
    input wire clock, reset,
    input wire [11:0] s_axil_awaddr, s_axil_araddr,
    input wire [31:0] s_axil_wdata,
    input wire [3:0] s_axil_wstrb,
    input wire s_axil_awvalid, s_axil_wvalid, s_axil_bready, s_axil_arvalid, s_axil_rready,
    input wire [127:0] s_axis_event_tdata,
    input wire s_axis_event_tvalid, m_axis_answer_tready,
    input wire [63:0] s_axis_ilink_tdata, s_axis_mdp_tdata,
    input wire [7:0] s_axis_ilink_tkeep, s_axis_mdp_tkeep,
    input wire s_axis_ilink_tlast, s_axis_ilink_tvalid, m_axis_ilink_tready, s_axis_mdp_tlast, s_axis_mdp_tvalid
);
    wire s_axil_awready, s_axil_wready, s_axil_bvalid, s_axil_arready, s_axil_rvalid;
    wire [1:0] s_axil_bresp, s_axil_rresp;
    wire [31:0] s_axil_rdata;
    wire s_axis_event_tready, m_axis_answer_tvalid, s_axis_ilink_tready, s_axis_mdp_tready;
    wire [63:0] m_axis_answer_tdata, m_axis_ilink_tdata;
    wire [7:0] m_axis_ilink_tkeep;
    wire [4:0] m_axis_ilink_tuser;
    wire m_axis_ilink_tlast, m_axis_ilink_tvalid;

    limitgate_core dut (.*);

    reg started = 0, was_reset = 1;
    always @(posedge clock) {started, was_reset} <= {1'b1, reset};
    always @* if (!started) assume (reset);

    `include "abi.svh"
`ifdef ORDER_PATH
    `include "order_path.svh"
`else
    `include "bus.svh"
    `include "guard.svh"
`endif
`ifdef STREAM
    `include "stream.svh"
`endif
`ifdef BANKS
    `include "table.svh"
`endif
`ifdef WIRE_BANKS
    `include "table.svh"
`endif
`ifdef VERDICTS
    `include "table.svh"
    `include "verdicts.svh"
`endif
`ifdef REPORTS
    `include "reports.svh"
`endif
endmodule
