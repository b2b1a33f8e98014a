// What the host has loaded. Only a commit changes the live table, and all of it in one clock.
reg [159:0] staged = 0;
// Two entries for each slot, of which `live_bank` picks the one in force.
reg [2*SLOTS*160-1:0] entries = 0;
reg live_bank = 0;
reg [15:0] generation = 0;
wire committing = acting_whole && address == COMMIT;

always @(posedge clock) begin
    for (int n = 0; n < 5; n++) if (acting_whole && address == DATA0 + 4 * n) staged[32*n+:32] <= word;
    for (int n = 0; n < 2 * SLOTS; n++)
        if (acting_whole && address == STORE && word == n / 2 && n % 2 != live_bank && ready) entries[160*n+:160] <= staged;
    if (committing) {live_bank, generation} <= {!live_bank, generation + 16'd1};
    if (clearing) entries <= 0;
    if (reset) {live_bank, generation} <= 0;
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

reg [2*SLOTS-1:0] agrees;
(* anyconst *) reg [2:0] any_key;
always @* begin
    for (int key = 0; key < 2 * SLOTS; key++)
        agrees[key] = key >= wipe_count || (bank_writing && bank_target[2:0] == key ? bank_value : banks[160*key+:160]) == entries[160*key+:160];
`ifdef BANKS
    the_banks_hold_what_was_loaded: assert (agrees[any_key]);
    lemma_staged: assert (core_staged == staged && bank == live_bank);
    if (!ready) nothing_is_loaded_before_ready: assert (entries == 0);
    a_loaded_entry_goes_live: cover (entries[160+:160] != 0 && live_bank);
`else
    // The banks task proves exactly this, a key at a time, which is far quicker.
    assume (&agrees && core_staged == staged && bank == live_bank && (ready || entries == 0));
`endif
end
