// Stands in for every memory of the cable path. It keeps the one word that the solver chooses, and gives
// anything at all for the others, so that what is proved with it holds for a whole memory.
module limitgate_wire_ram #(parameter WIDTH = 1, ADDRESS_BITS = 1) (
    input wire clock, write_enable,
    input wire [ADDRESS_BITS-1:0] read_address, write_address,
    input wire [WIDTH-1:0] write_data,
    output reg [WIDTH-1:0] read_data
);
    (* anyconst *) reg [ADDRESS_BITS-1:0] watched;
    (* anyseq *) reg [WIDTH-1:0] other;
    reg [WIDTH-1:0] kept;
    always @(posedge clock) read_data <= read_address == watched ? kept : other;
    always @(posedge clock) if (write_enable && write_address == watched) kept <= write_data;
endmodule
