// Stands in for every memory of the cable path. It has the first 64 words, which are all that the story of
// harness.sv needs. A read of any other gives zeros.
module limitgate_wire_ram #(parameter WIDTH = 1, ADDRESS_BITS = 1) (
    input wire clock, write_enable,
    input wire [ADDRESS_BITS-1:0] read_address, write_address,
    input wire [WIDTH-1:0] write_data,
    output reg [WIDTH-1:0] read_data
);
    localparam WORDS = ADDRESS_BITS < 6 ? 1 << ADDRESS_BITS : 64;
    reg [WIDTH-1:0] mem[0:WORDS-1];
    always @(posedge clock) read_data <= read_address < WORDS ? mem[read_address] : 0;
    always @(posedge clock) if (write_enable && write_address < WORDS) mem[write_address] <= write_data;
endmodule
