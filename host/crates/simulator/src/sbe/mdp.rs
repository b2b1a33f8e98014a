//! MDP 3.0's messages.
//!
//! `tools/schema_tables.py` makes this file from CME's schemas. Do not edit it.

super::structs! {
    1, 13;
    AdminHeartbeat = 12, 0 {
    } [];
    SecurityStatus = 30, 30 {
        transact_time: u64, security_group: [u8; 6], asset: [u8; 6], security_id: u32 | 0x7fffffff,
        trade_date: u16 | 0xffff, match_event_indicator: u8, security_trading_status: u8 | 0xff,
        halt_reason: u8, security_trading_event: u8,
    } [];
    MdIncrementalRefreshBook = 46, 11 {
        transact_time: u64, match_event_indicator: u8,
    } [
        md_entries: MdIncrementalRefreshBookMdEntries / 3,
        order_id_entries: MdIncrementalRefreshBookOrderIdEntries / 8,
    ];
    MdIncrementalRefreshBookMdEntries, 32 {
        md_entry_px: i64 | 0x7fffffffffffffff, md_entry_size: u32 | 0x7fffffff, security_id: u32,
        rpt_seq: u32, number_of_orders: u32 | 0x7fffffff, md_price_level: u8, md_update_action: u8,
        md_entry_type: u8, tradeable_size: u32 | 0x7fffffff,
    } [];
    MdIncrementalRefreshBookOrderIdEntries, 24 {
        order_id: u64, md_order_priority: u64 | 0xffffffffffffffff, md_display_qty: u32 | 0x7fffffff,
        reference_id: u8 | 0xff, order_update_action: u8,
    } [];
    MdIncrementalRefreshTradeSummary = 48, 11 {
        transact_time: u64, match_event_indicator: u8,
    } [
        md_entries: MdIncrementalRefreshTradeSummaryMdEntries / 3,
        order_id_entries: MdIncrementalRefreshTradeSummaryOrderIdEntries / 8,
    ];
    MdIncrementalRefreshTradeSummaryMdEntries, 32 {
        md_entry_px: i64, md_entry_size: u32, security_id: u32, rpt_seq: u32, number_of_orders: u32,
        aggressor_side: u8 | 0xff, md_update_action: u8, md_trade_entry_id: u32 | 0xffffffff,
    } [];
    MdIncrementalRefreshTradeSummaryOrderIdEntries, 16 {
        order_id: u64, last_qty: u32,
    } [];
    MdIncrementalRefreshLimitsBanding = 50, 11 {
        transact_time: u64, match_event_indicator: u8,
    } [
        md_entries: MdIncrementalRefreshLimitsBandingMdEntries / 3,
    ];
    MdIncrementalRefreshLimitsBandingMdEntries, 32 {
        high_limit_price: i64 | 0x7fffffffffffffff, low_limit_price: i64 | 0x7fffffffffffffff,
        max_price_variation: i64 | 0x7fffffffffffffff, security_id: u32, rpt_seq: u32,
    } [];
    SnapshotFullRefresh = 52, 59 {
        last_msg_seq_num_processed: u32, tot_num_reports: u32, security_id: u32, rpt_seq: u32,
        transact_time: u64, last_update_time: u64, trade_date: u16 | 0xffff,
        md_security_trading_status: u8 | 0xff, high_limit_price: i64 | 0x7fffffffffffffff,
        low_limit_price: i64 | 0x7fffffffffffffff, max_price_variation: i64 | 0x7fffffffffffffff,
    } [
        md_entries: SnapshotFullRefreshMdEntries / 3,
    ];
    SnapshotFullRefreshMdEntries, 22 {
        md_entry_px: i64 | 0x7fffffffffffffff, md_entry_size: u32 | 0x7fffffff,
        number_of_orders: u32 | 0x7fffffff, md_price_level: u8 | 0x7f, trading_reference_date: u16 | 0xffff,
        open_close_settl_flag: u8 | 0xff, settl_price_type: u8, md_entry_type: u8,
    } [];
}
