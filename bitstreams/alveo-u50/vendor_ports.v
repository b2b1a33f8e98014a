// The ports that top.v uses of the vendor's two blocks, for lint and elaboration. Vivado is not
// given this file.
`timescale 1ns / 1ps
/* verilator lint_off DECLFILENAME */
/* verilator lint_off UNUSED */
/* verilator lint_off UNDRIVEN */

(* blackbox *)
module IBUFDS_GTE4 #(parameter [1:0] REFCLK_HROW_CK_SEL = 2'b00) (
    input wire I, IB, CEB,
    output wire O, ODIV2
);
endmodule

(* blackbox *)
module xdma_0 (
    input wire sys_clk, sys_clk_gt, sys_rst_n, usr_irq_req,
    input wire [3:0] pci_exp_rxp, pci_exp_rxn,
    output wire [3:0] pci_exp_txp, pci_exp_txn,
    output wire axi_aclk, axi_aresetn,
    output wire [31:0] m_axil_awaddr, m_axil_wdata, m_axil_araddr,
    output wire [3:0] m_axil_wstrb,
    output wire m_axil_awvalid, m_axil_wvalid, m_axil_bready, m_axil_arvalid, m_axil_rready,
    input wire [31:0] m_axil_rdata,
    input wire [1:0] m_axil_bresp, m_axil_rresp,
    input wire m_axil_awready, m_axil_wready, m_axil_bvalid, m_axil_arready, m_axil_rvalid,
    input wire [127:0] s_axis_c2h_tdata_0,
    input wire [15:0] s_axis_c2h_tkeep_0,
    input wire s_axis_c2h_tlast_0, s_axis_c2h_tvalid_0, m_axis_h2c_tready_0
);
endmodule
