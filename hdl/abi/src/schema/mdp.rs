//! Every field of the MDP 3.0 messages that are read.
//!
//! `tools/schema_tables.py` makes this file from CME's schemas. Do not edit it.

super::messages! {
    0;
    reset = 4, 9, 9 {
        TRANSACT_TIME: u64 = 0, MATCH_EVENT_INDICATOR: u8 = 8,
    } + md_entries = 2 {
        APPL_ID: u16 = 0,
    };
    heartbeat = 12, 0, 0 {
    };
    status = 30, 30, 30 {
        TRANSACT_TIME: u64 = 0, SECURITY_GROUP: [u8; 6] = 8, ASSET: [u8; 6] = 14,
        SECURITY_ID: u32 = 20 | 0x7fffffff, TRADE_DATE: u16 = 24 | 0xffff, MATCH_EVENT_INDICATOR: u8 = 26,
        SECURITY_TRADING_STATUS: u8 = 27 | 0xff, HALT_REASON: u8 = 28, SECURITY_TRADING_EVENT: u8 = 29,
    };
    book = 46, 11, 11, 32 {
        TRANSACT_TIME: u64 = 0, MATCH_EVENT_INDICATOR: u8 = 8,
    } + md_entries = 32 {
        MD_ENTRY_PX: i64 = 0 | 0x7fffffffffffffff, MD_ENTRY_SIZE: u32 = 8 | 0x7fffffff, SECURITY_ID: u32 = 12,
        RPT_SEQ: u32 = 16, NUMBER_OF_ORDERS: u32 = 20 | 0x7fffffff, MD_PRICE_LEVEL: u8 = 24,
        MD_UPDATE_ACTION: u8 = 25, MD_ENTRY_TYPE: u8 = 26, TRADEABLE_SIZE: u32 = 27 | 0x7fffffff,
    } + order_id_entries = 24 {
        ORDER_ID: u64 = 0, MD_ORDER_PRIORITY: u64 = 8 | 0xffffffffffffffff,
        MD_DISPLAY_QTY: u32 = 16 | 0x7fffffff, REFERENCE_ID: u8 = 20 | 0xff, ORDER_UPDATE_ACTION: u8 = 21,
    };
    trades = 48, 11, 11, 42 {
        TRANSACT_TIME: u64 = 0, MATCH_EVENT_INDICATOR: u8 = 8,
    } + md_entries = 32 {
        MD_ENTRY_PX: i64 = 0, MD_ENTRY_SIZE: u32 = 8, SECURITY_ID: u32 = 12, RPT_SEQ: u32 = 16,
        NUMBER_OF_ORDERS: u32 = 20, AGGRESSOR_SIDE: u8 = 24 | 0xff, MD_UPDATE_ACTION: u8 = 25,
        MD_TRADE_ENTRY_ID: u32 = 26 | 0xffffffff,
    } + order_id_entries = 16 {
        ORDER_ID: u64 = 0, LAST_QTY: u32 = 8,
    };
    statistics = 49, 11, 11, 33 {
        TRANSACT_TIME: u64 = 0, MATCH_EVENT_INDICATOR: u8 = 8,
    } + md_entries = 32 {
        MD_ENTRY_PX: i64 = 0 | 0x7fffffffffffffff, MD_ENTRY_SIZE: u32 = 8 | 0x7fffffff, SECURITY_ID: u32 = 12,
        RPT_SEQ: u32 = 16, TRADING_REFERENCE_DATE: u16 = 20 | 0xffff, SETTL_PRICE_TYPE: u8 = 22,
        MD_UPDATE_ACTION: u8 = 23, MD_ENTRY_TYPE: u8 = 24,
    };
    limits = 50, 11, 11, 34 {
        TRANSACT_TIME: u64 = 0, MATCH_EVENT_INDICATOR: u8 = 8,
    } + md_entries = 32 {
        HIGH_LIMIT_PRICE: i64 = 0 | 0x7fffffffffffffff, LOW_LIMIT_PRICE: i64 = 8 | 0x7fffffffffffffff,
        MAX_PRICE_VARIATION: i64 = 16 | 0x7fffffffffffffff, SECURITY_ID: u32 = 24, RPT_SEQ: u32 = 28,
    };
    session_statistics = 51, 11, 11, 35 {
        TRANSACT_TIME: u64 = 0, MATCH_EVENT_INDICATOR: u8 = 8,
    } + md_entries = 24 {
        MD_ENTRY_PX: i64 = 0, SECURITY_ID: u32 = 8, RPT_SEQ: u32 = 12, OPEN_CLOSE_SETTL_FLAG: u8 = 16 | 0xff,
        MD_UPDATE_ACTION: u8 = 17, MD_ENTRY_TYPE: u8 = 18, MD_ENTRY_SIZE: u32 = 19 | 0x7fffffff,
    };
    snapshot = 52, 59, 59, 38 {
        LAST_MSG_SEQ_NUM_PROCESSED: u32 = 0, TOT_NUM_REPORTS: u32 = 4, SECURITY_ID: u32 = 8,
        RPT_SEQ: u32 = 12, TRANSACT_TIME: u64 = 16, LAST_UPDATE_TIME: u64 = 24, TRADE_DATE: u16 = 32 | 0xffff,
        MD_SECURITY_TRADING_STATUS: u8 = 34 | 0xff, HIGH_LIMIT_PRICE: i64 = 35 | 0x7fffffffffffffff,
        LOW_LIMIT_PRICE: i64 = 43 | 0x7fffffffffffffff, MAX_PRICE_VARIATION: i64 = 51 | 0x7fffffffffffffff,
    } + md_entries = 22 {
        MD_ENTRY_PX: i64 = 0 | 0x7fffffffffffffff, MD_ENTRY_SIZE: u32 = 8 | 0x7fffffff,
        NUMBER_OF_ORDERS: u32 = 12 | 0x7fffffff, MD_PRICE_LEVEL: u8 = 16 | 0x7f,
        TRADING_REFERENCE_DATE: u16 = 17 | 0xffff, OPEN_CLOSE_SETTL_FLAG: u8 = 19 | 0xff,
        SETTL_PRICE_TYPE: u8 = 20, MD_ENTRY_TYPE: u8 = 21,
    };
    future = 54, 224, 216, 27 {
        MATCH_EVENT_INDICATOR: u8 = 0, TOT_NUM_REPORTS: u32 = 1 | 0xffffffff, SECURITY_UPDATE_ACTION: u8 = 5,
        LAST_UPDATE_TIME: u64 = 6, MD_SECURITY_TRADING_STATUS: u8 = 14 | 0xff, APPL_ID: u16 = 15,
        MARKET_SEGMENT_ID: u8 = 17, UNDERLYING_PRODUCT: u8 = 18, SECURITY_EXCHANGE: [u8; 4] = 19,
        SECURITY_GROUP: [u8; 6] = 23, ASSET: [u8; 6] = 29, SYMBOL: [u8; 20] = 35, SECURITY_ID: u32 = 55,
        SECURITY_TYPE: [u8; 6] = 59, CFI_CODE: [u8; 6] = 65, MATURITY_MONTH_YEAR: [u8; 5] = 71,
        CURRENCY: [u8; 3] = 76, SETTL_CURRENCY: [u8; 3] = 79, MATCH_ALGORITHM: u8 = 82,
        MIN_TRADE_VOL: u32 = 83, MAX_TRADE_VOL: u32 = 87, MIN_PRICE_INCREMENT: i64 = 91,
        DISPLAY_FACTOR: i64 = 99, MAIN_FRACTION: u8 = 107 | 0xff, SUB_FRACTION: u8 = 108 | 0xff,
        PRICE_DISPLAY_FORMAT: u8 = 109 | 0xff, UNIT_OF_MEASURE: [u8; 30] = 110,
        UNIT_OF_MEASURE_QTY: i64 = 140 | 0x7fffffffffffffff,
        TRADING_REFERENCE_PRICE: i64 = 148 | 0x7fffffffffffffff, SETTL_PRICE_TYPE: u8 = 156,
        OPEN_INTEREST_QTY: u32 = 157 | 0x7fffffff, CLEARED_VOLUME: u32 = 161 | 0x7fffffff,
        HIGH_LIMIT_PRICE: i64 = 165 | 0x7fffffffffffffff, LOW_LIMIT_PRICE: i64 = 173 | 0x7fffffffffffffff,
        MAX_PRICE_VARIATION: i64 = 181 | 0x7fffffffffffffff, DECAY_QUANTITY: u32 = 189 | 0x7fffffff,
        DECAY_START_DATE: u16 = 193 | 0xffff, ORIGINAL_CONTRACT_SIZE: u32 = 195 | 0x7fffffff,
        CONTRACT_MULTIPLIER: u32 = 199 | 0x7fffffff, CONTRACT_MULTIPLIER_UNIT: u8 = 203 | 0x7f,
        FLOW_SCHEDULE_TYPE: u8 = 204 | 0x7f, MIN_PRICE_INCREMENT_AMOUNT: i64 = 205 | 0x7fffffffffffffff,
        USER_DEFINED_INSTRUMENT: u8 = 213, TRADING_REFERENCE_DATE: u16 = 214 | 0xffff,
        INSTRUMENT_GUID: u64 = 216 | 0xffffffffffffffff,
    } + events = 9 {
        EVENT_TYPE: u8 = 0, EVENT_TIME: u64 = 1,
    } + md_feed_types = 4 {
        MD_FEED_TYPE: [u8; 3] = 0, MARKET_DEPTH: u8 = 3,
    } + inst_attrib = 4 {
        INST_ATTRIB_VALUE: u32 = 0,
    } + lot_type_rules = 5 {
        LOT_TYPE: u8 = 0, MIN_LOT_SIZE: u32 = 1 | 0x7fffffff,
    };
    option = 55, 221, 213, 41 {
        MATCH_EVENT_INDICATOR: u8 = 0, TOT_NUM_REPORTS: u32 = 1 | 0xffffffff, SECURITY_UPDATE_ACTION: u8 = 5,
        LAST_UPDATE_TIME: u64 = 6, MD_SECURITY_TRADING_STATUS: u8 = 14 | 0xff, APPL_ID: u16 = 15,
        MARKET_SEGMENT_ID: u8 = 17, UNDERLYING_PRODUCT: u8 = 18, SECURITY_EXCHANGE: [u8; 4] = 19,
        SECURITY_GROUP: [u8; 6] = 23, ASSET: [u8; 6] = 29, SYMBOL: [u8; 20] = 35, SECURITY_ID: u32 = 55,
        SECURITY_TYPE: [u8; 6] = 59, CFI_CODE: [u8; 6] = 65, PUT_OR_CALL: u8 = 71,
        MATURITY_MONTH_YEAR: [u8; 5] = 72, CURRENCY: [u8; 3] = 77,
        STRIKE_PRICE: i64 = 80 | 0x7fffffffffffffff, STRIKE_CURRENCY: [u8; 3] = 88,
        SETTL_CURRENCY: [u8; 3] = 91, MIN_CAB_PRICE: i64 = 94 | 0x7fffffffffffffff, MATCH_ALGORITHM: u8 = 102,
        MIN_TRADE_VOL: u32 = 103, MAX_TRADE_VOL: u32 = 107,
        MIN_PRICE_INCREMENT: i64 = 111 | 0x7fffffffffffffff,
        MIN_PRICE_INCREMENT_AMOUNT: i64 = 119 | 0x7fffffffffffffff, DISPLAY_FACTOR: i64 = 127,
        TICK_RULE: u8 = 135 | 0x7f, MAIN_FRACTION: u8 = 136 | 0xff, SUB_FRACTION: u8 = 137 | 0xff,
        PRICE_DISPLAY_FORMAT: u8 = 138 | 0xff, UNIT_OF_MEASURE: [u8; 30] = 139,
        UNIT_OF_MEASURE_QTY: i64 = 169 | 0x7fffffffffffffff,
        TRADING_REFERENCE_PRICE: i64 = 177 | 0x7fffffffffffffff, SETTL_PRICE_TYPE: u8 = 185,
        CLEARED_VOLUME: u32 = 186 | 0x7fffffff, OPEN_INTEREST_QTY: u32 = 190 | 0x7fffffff,
        LOW_LIMIT_PRICE: i64 = 194 | 0x7fffffffffffffff, HIGH_LIMIT_PRICE: i64 = 202 | 0x7fffffffffffffff,
        USER_DEFINED_INSTRUMENT: u8 = 210, TRADING_REFERENCE_DATE: u16 = 211 | 0xffff,
        INSTRUMENT_GUID: u64 = 213 | 0xffffffffffffffff,
    } + events = 9 {
        EVENT_TYPE: u8 = 0, EVENT_TIME: u64 = 1,
    } + md_feed_types = 4 {
        MD_FEED_TYPE: [u8; 3] = 0, MARKET_DEPTH: u8 = 3,
    } + inst_attrib = 4 {
        INST_ATTRIB_VALUE: u32 = 0,
    } + lot_type_rules = 5 {
        LOT_TYPE: u8 = 0, MIN_LOT_SIZE: u32 = 1 | 0x7fffffff,
    } + underlyings = 24 {
        UNDERLYING_SECURITY_ID: u32 = 0, UNDERLYING_SYMBOL: [u8; 20] = 4,
    } + related_instruments = 24 {
        RELATED_SECURITY_ID: u32 = 0, RELATED_SYMBOL: [u8; 20] = 4,
    };
    spread = 56, 255, 195, 29 {
        MATCH_EVENT_INDICATOR: u8 = 0, TOT_NUM_REPORTS: u32 = 1 | 0xffffffff, SECURITY_UPDATE_ACTION: u8 = 5,
        LAST_UPDATE_TIME: u64 = 6, MD_SECURITY_TRADING_STATUS: u8 = 14 | 0xff, APPL_ID: u16 = 15,
        MARKET_SEGMENT_ID: u8 = 17, UNDERLYING_PRODUCT: u8 = 18 | 0xff, SECURITY_EXCHANGE: [u8; 4] = 19,
        SECURITY_GROUP: [u8; 6] = 23, ASSET: [u8; 6] = 29, SYMBOL: [u8; 20] = 35, SECURITY_ID: u32 = 55,
        SECURITY_TYPE: [u8; 6] = 59, CFI_CODE: [u8; 6] = 65, MATURITY_MONTH_YEAR: [u8; 5] = 71,
        CURRENCY: [u8; 3] = 76, SECURITY_SUB_TYPE: [u8; 5] = 79, USER_DEFINED_INSTRUMENT: u8 = 84,
        MATCH_ALGORITHM: u8 = 85, MIN_TRADE_VOL: u32 = 86, MAX_TRADE_VOL: u32 = 90,
        MIN_PRICE_INCREMENT: i64 = 94 | 0x7fffffffffffffff, DISPLAY_FACTOR: i64 = 102,
        PRICE_DISPLAY_FORMAT: u8 = 110 | 0xff, PRICE_RATIO: i64 = 111 | 0x7fffffffffffffff,
        TICK_RULE: u8 = 119 | 0x7f, UNIT_OF_MEASURE: [u8; 30] = 120,
        TRADING_REFERENCE_PRICE: i64 = 150 | 0x7fffffffffffffff, SETTL_PRICE_TYPE: u8 = 158,
        OPEN_INTEREST_QTY: u32 = 159 | 0x7fffffff, CLEARED_VOLUME: u32 = 163 | 0x7fffffff,
        HIGH_LIMIT_PRICE: i64 = 167 | 0x7fffffffffffffff, LOW_LIMIT_PRICE: i64 = 175 | 0x7fffffffffffffff,
        MAX_PRICE_VARIATION: i64 = 183 | 0x7fffffffffffffff, MAIN_FRACTION: u8 = 191 | 0xff,
        SUB_FRACTION: u8 = 192 | 0xff, TRADING_REFERENCE_DATE: u16 = 193 | 0xffff,
        PRICE_QUOTE_METHOD: [u8; 5] = 195, RISK_SET: [u8; 6] = 200, MARKET_SET: [u8; 6] = 206,
        INSTRUMENT_GUID: u64 = 212 | 0xffffffffffffffff, FINANCIAL_INSTRUMENT_FULL_NAME: [u8; 35] = 220,
    } + events = 9 {
        EVENT_TYPE: u8 = 0, EVENT_TIME: u64 = 1,
    } + md_feed_types = 4 {
        MD_FEED_TYPE: [u8; 3] = 0, MARKET_DEPTH: u8 = 3,
    } + inst_attrib = 4 {
        INST_ATTRIB_VALUE: u32 = 0,
    } + lot_type_rules = 5 {
        LOT_TYPE: u8 = 0, MIN_LOT_SIZE: u32 = 1 | 0x7fffffff,
    } + legs = 18 {
        LEG_SECURITY_ID: u32 = 0, LEG_SIDE: u8 = 4, LEG_RATIO_QTY: u8 = 5,
        LEG_PRICE: i64 = 6 | 0x7fffffffffffffff, LEG_OPTION_DELTA: u32 = 14 | 0x7fffffff,
    };
}
