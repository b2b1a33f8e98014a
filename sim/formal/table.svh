// What the host has loaded. Only a commit changes the live table, and all of it in one clock.
reg [159:0] staged = 0;
reg [SLOTS*160-1:0] live = 0, spare = 0;
reg [15:0] generation = 0;
wire committing = acting_whole && address == COMMIT;

always @(posedge clock) begin
    for (int n = 0; n < 5; n++) if (acting_whole && address == DATA0 + 4 * n) staged[32*n+:32] <= word;
    for (int n = 0; n < SLOTS; n++) if (acting_whole && address == STORE && word == n && ready) spare[160*n+:160] <= staged;
    if (committing) {live, spare, generation} <= {spare, live, generation + 16'd1};
    if (clearing) {live, spare} <= 0;
    if (reset) generation <= 0;
end

`PROBE(160, core_staged, \dut.commands_data )
`PROBE(1, bank, \dut.limits.live_q )
`PROBE(1, bank_writing, \dut.limits.writing_q )
`PROBE(17, bank_target, \dut.limits.target_q )
`PROBE(160, bank_value, \dut.limits.value_q )
`PROBE(160, bank0, \dut.limits.banks.mem[0] )
`PROBE(160, bank1, \dut.limits.banks.mem[1] )
`PROBE(160, bank2, \dut.limits.banks.mem[2] )
`PROBE(160, bank3, \dut.limits.banks.mem[3] )
`PROBE(160, bank4, \dut.limits.banks.mem[4] )
`PROBE(160, bank5, \dut.limits.banks.mem[5] )
`PROBE(160, bank6, \dut.limits.banks.mem[6] )
`PROBE(160, bank7, \dut.limits.banks.mem[7] )
wire [8*160-1:0] banks = {bank7, bank6, bank5, bank4, bank3, bank2, bank1, bank0};

reg banks_agree;
always @* begin
    banks_agree = 1;
    for (int key = 0; key < 2 * SLOTS; key++)
        if (key < wipe_count && (bank_writing && bank_target[2:0] == key ? bank_value : banks[160*key+:160])
                != (key % 2 == bank ? live[160*(key/2)+:160] : spare[160*(key/2)+:160]))
            banks_agree = 0;
    lemma_banks: assert (banks_agree);
    lemma_staged: assert (core_staged == staged);
    if (!ready) nothing_is_loaded_before_ready: assert (live == 0 && spare == 0);
end
