// Alveo U50: the core behind the XDMA bridge, whose AXI4-Lite master is BAR 0.
// The streams are tied off here; docs/hardware.md says how to put them in an order path.
`timescale 1ns / 1ps

module top (
    input  wire       pcie_refclk_p,
    input  wire       pcie_refclk_n,
    input  wire       pcie_perst_n,
    input  wire [3:0] pcie_rx_p,
    input  wire [3:0] pcie_rx_n,
    output wire [3:0] pcie_tx_p,
    output wire [3:0] pcie_tx_n,
    output wire       hbm_cattrip
);
    // Left floating, this pin tells the card's controller that the HBM overheats, and it cuts the power.
    assign hbm_cattrip = 1'b0;

    wire refclk_gt, refclk, clock, reset_n;
    IBUFDS_GTE4 #(.REFCLK_HROW_CK_SEL(2'b00)) refclk_buffer (
        .I(pcie_refclk_p), .IB(pcie_refclk_n), .CEB(1'b0), .O(refclk_gt), .ODIV2(refclk)
    );

    // The bridge holds this low while the link is down, so a lost link closes the gate.
    (* ASYNC_REG = "TRUE" *) reg [1:0] running = 2'b00;
    always @(posedge clock) running <= {running[0], reset_n};

    /* verilator lint_off UNUSEDSIGNAL */
    wire [31:0] awaddr, araddr;
    /* verilator lint_on UNUSEDSIGNAL */
    wire [31:0] wdata, rdata;
    wire [3:0] wstrb;
    wire [1:0] bresp, rresp;
    wire awvalid, awready, wvalid, wready, bvalid, bready, arvalid, arready, rvalid, rready;

    /* verilator lint_off PINCONNECTEMPTY */
    xdma_0 bridge (
        .sys_clk(refclk), .sys_clk_gt(refclk_gt), .sys_rst_n(pcie_perst_n),
        .pci_exp_rxp(pcie_rx_p), .pci_exp_rxn(pcie_rx_n), .pci_exp_txp(pcie_tx_p), .pci_exp_txn(pcie_tx_n),
        .axi_aclk(clock), .axi_aresetn(reset_n), .usr_irq_req(1'b0),
        .m_axil_awaddr(awaddr), .m_axil_awvalid(awvalid), .m_axil_awready(awready),
        .m_axil_wdata(wdata), .m_axil_wstrb(wstrb), .m_axil_wvalid(wvalid), .m_axil_wready(wready),
        .m_axil_bresp(bresp), .m_axil_bvalid(bvalid), .m_axil_bready(bready),
        .m_axil_araddr(araddr), .m_axil_arvalid(arvalid), .m_axil_arready(arready),
        .m_axil_rdata(rdata), .m_axil_rresp(rresp), .m_axil_rvalid(rvalid), .m_axil_rready(rready),
        .s_axis_c2h_tdata_0(128'b0), .s_axis_c2h_tkeep_0(16'b0), .s_axis_c2h_tlast_0(1'b0),
        .s_axis_c2h_tvalid_0(1'b0), .m_axis_h2c_tready_0(1'b1)
    );

    limitgate_core gate (
        .clock(clock), .reset(~running[1]),
        .s_axil_awaddr(awaddr[11:0]), .s_axil_awvalid(awvalid), .s_axil_awready(awready),
        .s_axil_wdata(wdata), .s_axil_wstrb(wstrb), .s_axil_wvalid(wvalid), .s_axil_wready(wready),
        .s_axil_bresp(bresp), .s_axil_bvalid(bvalid), .s_axil_bready(bready),
        .s_axil_araddr(araddr[11:0]), .s_axil_arvalid(arvalid), .s_axil_arready(arready),
        .s_axil_rdata(rdata), .s_axil_rresp(rresp), .s_axil_rvalid(rvalid), .s_axil_rready(rready),
        .s_axis_event_tdata(128'b0), .s_axis_event_tvalid(1'b0), .s_axis_event_tready(),
        .m_axis_answer_tdata(), .m_axis_answer_tvalid(), .m_axis_answer_tready(1'b1),
        .s_axis_ilink_tdata(64'b0), .s_axis_ilink_tkeep(8'b0), .s_axis_ilink_tlast(1'b0),
        .s_axis_ilink_tvalid(1'b0), .s_axis_ilink_tready(),
        .m_axis_ilink_tdata(), .m_axis_ilink_tkeep(), .m_axis_ilink_tlast(), .m_axis_ilink_tuser(),
        .m_axis_ilink_tvalid(), .m_axis_ilink_tready(1'b1),
        .s_axis_mdp_tdata(64'b0), .s_axis_mdp_tkeep(8'b0), .s_axis_mdp_tlast(1'b0),
        .s_axis_mdp_tvalid(1'b0), .s_axis_mdp_tready()
    );
    /* verilator lint_on PINCONNECTEMPTY */
endmodule
