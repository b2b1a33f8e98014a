// Lattice ECP5-5G Versa: the clock, the reset and the pins around limitgate_serial.
`timescale 1ns / 1ps

module top (
    input  wire clk100,
    input  wire rst_n,
    input  wire uart_rx,
    output wire uart_tx,
    output wire led_running_n
);
    wire clock, feedback, locked;

    // 100 MHz / 4 * 5 is fed back at 125 MHz, so the VCO runs at 625 MHz; 625 / 4 is 156.25.
    /* verilator lint_off PINMISSING */
    (* FREQUENCY_PIN_CLKI = "100", FREQUENCY_PIN_CLKOP = "125", FREQUENCY_PIN_CLKOS = "156.25" *)
    (* ICP_CURRENT = "12", LPF_RESISTOR = "8", MFG_ENABLE_FILTEROPAMP = "1", MFG_GMCREF_SEL = "2" *)
    EHXPLLL #(
        .CLKI_DIV(4), .CLKFB_DIV(5), .FEEDBK_PATH("CLKOP"),
        .CLKOP_ENABLE("ENABLED"), .CLKOP_DIV(5), .CLKOP_CPHASE(2),
        .CLKOS_ENABLE("ENABLED"), .CLKOS_DIV(4), .CLKOS_CPHASE(2)
    ) pll (
        .CLKI(clk100), .CLKFB(feedback), .RST(1'b0), .STDBY(1'b0),
        .CLKOP(feedback), .CLKOS(clock), .LOCK(locked)
    );
    /* verilator lint_on PINMISSING */

    // Neither the button nor the PLL's lock is in this clock's domain.
    reg [1:0] running = 2'b00;
    reg reset = 1'b1;
    always @(posedge clock) begin
        running <= {running[0], locked & rst_n};
        reset <= ~running[1];
    end
    assign led_running_n = ~running[1];

    limitgate_serial gate (.clock(clock), .reset(reset), .rx(uart_rx), .tx(uart_tx));
endmodule
