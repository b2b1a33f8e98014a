//! Every field of every iLink 3 message.
//!
//! `tools/schema_tables.py` makes this file from CME's schemas. Do not edit it.

super::messages! {
    12;
    negotiate = 500, 76, 76 {
        HMAC_SIGNATURE: [u8; 32] = 0, ACCESS_KEY_ID: [u8; 20] = 32, UUID: u64 = 52,
        REQUEST_TIMESTAMP: u64 = 60, SESSION: [u8; 3] = 68, FIRM: [u8; 5] = 71,
    };
    negotiation_response = 501, 33, 32 {
        UUID: u64 = 0, REQUEST_TIMESTAMP: u64 = 8, SECRET_KEY_SECURE_ID_EXPIRATION: u16 = 16 | 0xffff,
        FAULT_TOLERANCE_INDICATOR: u8 = 18 | 0xff, SPLIT_MSG: u8 = 19 | 0xff, PREVIOUS_SEQ_NO: u32 = 20,
        PREVIOUS_UUID: u64 = 24, ENVIRONMENT_INDICATOR: u8 = 32 | 0xff,
    };
    negotiation_reject = 502, 69, 68 {
        REASON: [u8; 48] = 0, UUID: u64 = 48, REQUEST_TIMESTAMP: u64 = 56, ERROR_CODES: u16 = 64,
        FAULT_TOLERANCE_INDICATOR: u8 = 66 | 0xff, SPLIT_MSG: u8 = 67 | 0xff,
        ENVIRONMENT_INDICATOR: u8 = 68 | 0xff,
    };
    establish = 503, 132, 132 {
        HMAC_SIGNATURE: [u8; 32] = 0, ACCESS_KEY_ID: [u8; 20] = 32, TRADING_SYSTEM_NAME: [u8; 30] = 52,
        TRADING_SYSTEM_VERSION: [u8; 10] = 82, TRADING_SYSTEM_VENDOR: [u8; 10] = 92, UUID: u64 = 102,
        REQUEST_TIMESTAMP: u64 = 110, NEXT_SEQ_NO: u32 = 118, SESSION: [u8; 3] = 122, FIRM: [u8; 5] = 125,
        KEEP_ALIVE_INTERVAL: u16 = 130,
    };
    establishment_ack = 504, 39, 38 {
        UUID: u64 = 0, REQUEST_TIMESTAMP: u64 = 8, NEXT_SEQ_NO: u32 = 16, PREVIOUS_SEQ_NO: u32 = 20,
        PREVIOUS_UUID: u64 = 24, KEEP_ALIVE_INTERVAL: u16 = 32,
        SECRET_KEY_SECURE_ID_EXPIRATION: u16 = 34 | 0xffff, FAULT_TOLERANCE_INDICATOR: u8 = 36 | 0xff,
        SPLIT_MSG: u8 = 37 | 0xff, ENVIRONMENT_INDICATOR: u8 = 38 | 0xff,
    };
    establishment_reject = 505, 73, 72 {
        REASON: [u8; 48] = 0, UUID: u64 = 48, REQUEST_TIMESTAMP: u64 = 56, NEXT_SEQ_NO: u32 = 64,
        ERROR_CODES: u16 = 68, FAULT_TOLERANCE_INDICATOR: u8 = 70 | 0xff, SPLIT_MSG: u8 = 71 | 0xff,
        ENVIRONMENT_INDICATOR: u8 = 72 | 0xff,
    };
    sequence = 506, 14, 14 {
        UUID: u64 = 0, NEXT_SEQ_NO: u32 = 8, FAULT_TOLERANCE_INDICATOR: u8 = 12 | 0xff,
        KEEP_ALIVE_INTERVAL_LAPSED: u8 = 13,
    };
    terminate = 507, 67, 67 {
        REASON: [u8; 48] = 0, UUID: u64 = 48, REQUEST_TIMESTAMP: u64 = 56, ERROR_CODES: u16 = 64,
        SPLIT_MSG: u8 = 66 | 0xff,
    };
    retransmit_request = 508, 30, 30 {
        UUID: u64 = 0, LAST_UUID: u64 = 8 | 0xffffffffffffffff, REQUEST_TIMESTAMP: u64 = 16,
        FROM_SEQ_NO: u32 = 24, MSG_COUNT: u16 = 28,
    };
    retransmission = 509, 31, 31 {
        UUID: u64 = 0, LAST_UUID: u64 = 8 | 0xffffffffffffffff, REQUEST_TIMESTAMP: u64 = 16,
        FROM_SEQ_NO: u32 = 24, MSG_COUNT: u16 = 28, SPLIT_MSG: u8 = 30 | 0xff,
    };
    retransmit_reject = 510, 75, 75 {
        REASON: [u8; 48] = 0, UUID: u64 = 48, LAST_UUID: u64 = 56 | 0xffffffffffffffff,
        REQUEST_TIMESTAMP: u64 = 64, ERROR_CODES: u16 = 72, SPLIT_MSG: u8 = 74 | 0xff,
    };
    not_applied = 513, 17, 17 {
        UUID: u64 = 0, FROM_SEQ_NO: u32 = 8, MSG_COUNT: u32 = 12, SPLIT_MSG: u8 = 16 | 0xff,
    };
    new_order = 514, 132, 116 {
        PRICE: i64 = 0 | 0x7fffffffffffffff, ORDER_QTY: u32 = 8, SECURITY_ID: u32 = 12, SIDE: u8 = 16,
        SEQ_NUM: u32 = 17, SENDER_ID: [u8; 20] = 21, CL_ORD_ID: [u8; 20] = 41,
        PARTY_DETAILS_LIST_REQ_ID: u64 = 61, ORDER_REQUEST_ID: u64 = 69, SENDING_TIME_EPOCH: u64 = 77,
        STOP_PX: i64 = 85 | 0x7fffffffffffffff, LOCATION: [u8; 5] = 93, MIN_QTY: u32 = 98 | 0xffffffff,
        DISPLAY_QTY: u32 = 102 | 0xffffffff, EXPIRE_DATE: u16 = 106 | 0xffff, ORD_TYPE: u8 = 108,
        TIME_IN_FORCE: u8 = 109 | 0xff, MANUAL_ORDER_INDICATOR: u8 = 110, EXEC_INST: u8 = 111,
        EXECUTION_MODE: u8 = 112, LIQUIDITY_FLAG: u8 = 113 | 0xff, MANAGED_ORDER: u8 = 114 | 0xff,
        SHORT_SALE_TYPE: u8 = 115 | 0xff, DISCRETION_PRICE: i64 = 116 | 0x7fffffffffffffff,
        RESERVATION_PRICE: i64 = 124 | 0x7fffffffffffffff,
    };
    replace = 515, 133, 125 {
        PRICE: i64 = 0 | 0x7fffffffffffffff, ORDER_QTY: u32 = 8, SECURITY_ID: u32 = 12, SIDE: u8 = 16,
        SEQ_NUM: u32 = 17, SENDER_ID: [u8; 20] = 21, CL_ORD_ID: [u8; 20] = 41,
        PARTY_DETAILS_LIST_REQ_ID: u64 = 61, ORDER_ID: u64 = 69 | 0xffffffffffffffff,
        STOP_PX: i64 = 77 | 0x7fffffffffffffff, ORDER_REQUEST_ID: u64 = 85, SENDING_TIME_EPOCH: u64 = 93,
        LOCATION: [u8; 5] = 101, MIN_QTY: u32 = 106 | 0xffffffff, DISPLAY_QTY: u32 = 110 | 0xffffffff,
        EXPIRE_DATE: u16 = 114 | 0xffff, ORD_TYPE: u8 = 116, TIME_IN_FORCE: u8 = 117 | 0xff,
        MANUAL_ORDER_INDICATOR: u8 = 118, OFM_OVERRIDE: u8 = 119, EXEC_INST: u8 = 120,
        EXECUTION_MODE: u8 = 121, LIQUIDITY_FLAG: u8 = 122 | 0xff, MANAGED_ORDER: u8 = 123 | 0xff,
        SHORT_SALE_TYPE: u8 = 124 | 0xff, DISCRETION_PRICE: i64 = 125 | 0x7fffffffffffffff,
    };
    cancel = 516, 96, 88 {
        ORDER_ID: u64 = 0 | 0xffffffffffffffff, PARTY_DETAILS_LIST_REQ_ID: u64 = 8,
        MANUAL_ORDER_INDICATOR: u8 = 16, SEQ_NUM: u32 = 17, SENDER_ID: [u8; 20] = 21,
        CL_ORD_ID: [u8; 20] = 41, ORDER_REQUEST_ID: u64 = 61, SENDING_TIME_EPOCH: u64 = 69,
        LOCATION: [u8; 5] = 77, SECURITY_ID: u32 = 82, SIDE: u8 = 86, LIQUIDITY_FLAG: u8 = 87 | 0xff,
        ORIG_ORDER_USER: [u8; 8] = 88,
    };
    mass_quote = 517, 123, 92 {
        PARTY_DETAILS_LIST_REQ_ID: u64 = 0, SENDING_TIME_EPOCH: u64 = 8, MANUAL_ORDER_INDICATOR: u8 = 16,
        SEQ_NUM: u32 = 17, SENDER_ID: [u8; 20] = 21, QUOTE_REQ_ID: u64 = 41 | 0xffffffffffffffff,
        LOCATION: [u8; 5] = 49, QUOTE_ID: u32 = 54, TOT_NO_QUOTE_ENTRIES: u8 = 58,
        MM_PROTECTION_RESET: u8 = 59, LIQUIDITY_FLAG: u8 = 60 | 0xff, SHORT_SALE_TYPE: u8 = 61 | 0xff,
        RESERVED: [u8; 30] = 62, RESERVED1: [u8; 30] = 92, QUOTE_ENTRY_OPEN: u8 = 122 | 0xff,
    } + quote_entries = 38 {
        BID_PX: i64 = 0 | 0x7fffffffffffffff, OFFER_PX: i64 = 8 | 0x7fffffffffffffff,
        QUOTE_ENTRY_ID: u32 = 16, SECURITY_ID: u32 = 20, BID_SIZE: u32 = 24 | 0xffffffff,
        OFFER_SIZE: u32 = 28 | 0xffffffff, UNDERLYING_SECURITY_ID: u32 = 32 | 0x7fffffff,
        QUOTE_SET_ID: u16 = 36,
    };
    party_details = 518, 147, 147 {
        PARTY_DETAILS_LIST_REQ_ID: u64 = 0, SENDING_TIME_EPOCH: u64 = 8, LIST_UPDATE_ACTION: u8 = 16,
        SEQ_NUM: u32 = 17, MEMO: [u8; 75] = 21, AVG_PX_GROUP_ID: [u8; 20] = 96,
        SELF_MATCH_PREVENTION_ID: u64 = 116 | 0xffffffffffffffff, CMTA_GIVEUP_CD: u8 = 124,
        CUST_ORDER_CAPACITY: u8 = 125 | 0xff, CLEARING_ACCOUNT_TYPE: u8 = 126 | 0xff,
        SELF_MATCH_PREVENTION_INSTRUCTION: u8 = 127, AVG_PX_INDICATOR: u8 = 128 | 0xff,
        CLEARING_TRADE_PRICE_TYPE: u8 = 129 | 0xff, CUST_ORDER_HANDLING_INST: u8 = 130,
        EXECUTOR: u64 = 131 | 0xffffffffffffffff, IDM_SHORT_CODE: u64 = 139 | 0xffffffffffffffff,
    } + party_details = 22 {
        PARTY_DETAIL_ID: [u8; 20] = 0, PARTY_DETAIL_ROLE: u16 = 20,
    } + trd_reg_publications = 2 {
        TRD_REG_PUBLICATION_TYPE: u8 = 0, TRD_REG_PUBLICATION_REASON: u8 = 1,
    };
    party_details_ack = 519, 159, 159 {
        SEQ_NUM: u32 = 0, UUID: u64 = 4, MEMO: [u8; 75] = 12, AVG_PX_GROUP_ID: [u8; 20] = 87,
        PARTY_DETAILS_LIST_REQ_ID: u64 = 107, SENDING_TIME_EPOCH: u64 = 115,
        SELF_MATCH_PREVENTION_ID: u64 = 123 | 0xffffffffffffffff, PARTY_DETAIL_REQUEST_STATUS: u8 = 131,
        CUST_ORDER_CAPACITY: u8 = 132 | 0xff, CLEARING_ACCOUNT_TYPE: u8 = 133 | 0xff,
        SELF_MATCH_PREVENTION_INSTRUCTION: u8 = 134, AVG_PX_INDICATOR: u8 = 135 | 0xff,
        CLEARING_TRADE_PRICE_TYPE: u8 = 136 | 0xff, CMTA_GIVEUP_CD: u8 = 137,
        CUST_ORDER_HANDLING_INST: u8 = 138, LIST_UPDATE_ACTION: u8 = 139,
        PARTY_DETAIL_DEFINITION_STATUS: u8 = 140, EXECUTOR: u64 = 141 | 0xffffffffffffffff,
        IDM_SHORT_CODE: u64 = 149 | 0xffffffffffffffff, POSS_RETRANS_FLAG: u8 = 157,
        SPLIT_MSG: u8 = 158 | 0xff,
    } + party_details = 22 {
        PARTY_DETAIL_ID: [u8; 20] = 0, PARTY_DETAIL_ROLE: u16 = 20,
    } + trd_reg_publications = 2 {
        TRD_REG_PUBLICATION_TYPE: u8 = 0, TRD_REG_PUBLICATION_REASON: u8 = 1,
    };
    business_reject = 521, 330, 330 {
        SEQ_NUM: u32 = 0, UUID: u64 = 4, TEXT: [u8; 256] = 12, SENDER_ID: [u8; 20] = 268,
        PARTY_DETAILS_LIST_REQ_ID: u64 = 288 | 0xffffffffffffffff, SENDING_TIME_EPOCH: u64 = 296,
        BUSINESS_REJECT_REF_ID: u64 = 304 | 0xffffffffffffffff, LOCATION: [u8; 5] = 312,
        REF_SEQ_NUM: u32 = 317 | 0xffffffff, REF_TAG_ID: u16 = 321 | 0xffff,
        BUSINESS_REJECT_REASON: u16 = 323, REF_MSG_TYPE: [u8; 2] = 325, POSS_RETRANS_FLAG: u8 = 327,
        MANUAL_ORDER_INDICATOR: u8 = 328 | 0xff, SPLIT_MSG: u8 = 329 | 0xff,
    };
    execution_report_new = 522, 226, 209 {
        SEQ_NUM: u32 = 0, UUID: u64 = 4, EXEC_ID: [u8; 40] = 12, SENDER_ID: [u8; 20] = 52,
        CL_ORD_ID: [u8; 20] = 72, PARTY_DETAILS_LIST_REQ_ID: u64 = 92, ORDER_ID: u64 = 100, PRICE: i64 = 108,
        STOP_PX: i64 = 116 | 0x7fffffffffffffff, TRANSACT_TIME: u64 = 124, SENDING_TIME_EPOCH: u64 = 132,
        ORDER_REQUEST_ID: u64 = 140, CROSS_ID: u64 = 148 | 0xffffffffffffffff,
        HOST_CROSS_ID: u64 = 156 | 0xffffffffffffffff, LOCATION: [u8; 5] = 164, SECURITY_ID: u32 = 169,
        ORDER_QTY: u32 = 173, MIN_QTY: u32 = 177 | 0xffffffff, DISPLAY_QTY: u32 = 181 | 0xffffffff,
        EXPIRE_DATE: u16 = 185 | 0xffff, DELAY_DURATION: u16 = 187 | 0xffff, ORD_TYPE: u8 = 189,
        SIDE: u8 = 190, TIME_IN_FORCE: u8 = 191 | 0xff, MANUAL_ORDER_INDICATOR: u8 = 192,
        POSS_RETRANS_FLAG: u8 = 193, SPLIT_MSG: u8 = 194 | 0xff, CROSS_TYPE: u8 = 195 | 0xff,
        EXEC_INST: u8 = 196, EXECUTION_MODE: u8 = 197, LIQUIDITY_FLAG: u8 = 198 | 0xff,
        MANAGED_ORDER: u8 = 199 | 0xff, SHORT_SALE_TYPE: u8 = 200 | 0xff,
        DELAY_TO_TIME: u64 = 201 | 0xffffffffffffffff, DISCRETION_PRICE: i64 = 209 | 0x7fffffffffffffff,
        RESERVATION_PRICE: i64 = 217 | 0x7fffffffffffffff, PRIORITY_INDICATOR: u8 = 225 | 0xff,
    };
    order_reject = 523, 483, 467 {
        SEQ_NUM: u32 = 0, UUID: u64 = 4, TEXT: [u8; 256] = 12, EXEC_ID: [u8; 40] = 268,
        SENDER_ID: [u8; 20] = 308, CL_ORD_ID: [u8; 20] = 328, PARTY_DETAILS_LIST_REQ_ID: u64 = 348,
        ORDER_ID: u64 = 356, PRICE: i64 = 364 | 0x7fffffffffffffff, STOP_PX: i64 = 372 | 0x7fffffffffffffff,
        TRANSACT_TIME: u64 = 380, SENDING_TIME_EPOCH: u64 = 388, ORDER_REQUEST_ID: u64 = 396,
        CROSS_ID: u64 = 404 | 0xffffffffffffffff, HOST_CROSS_ID: u64 = 412 | 0xffffffffffffffff,
        LOCATION: [u8; 5] = 420, SECURITY_ID: u32 = 425, ORDER_QTY: u32 = 429,
        MIN_QTY: u32 = 433 | 0xffffffff, DISPLAY_QTY: u32 = 437 | 0xffffffff, ORD_REJ_REASON: u16 = 441,
        EXPIRE_DATE: u16 = 443 | 0xffff, DELAY_DURATION: u16 = 445 | 0xffff, ORD_TYPE: u8 = 447,
        SIDE: u8 = 448, TIME_IN_FORCE: u8 = 449 | 0xff, MANUAL_ORDER_INDICATOR: u8 = 450,
        POSS_RETRANS_FLAG: u8 = 451, SPLIT_MSG: u8 = 452 | 0xff, CROSS_TYPE: u8 = 453 | 0xff,
        EXEC_INST: u8 = 454, EXECUTION_MODE: u8 = 455, LIQUIDITY_FLAG: u8 = 456 | 0xff,
        MANAGED_ORDER: u8 = 457 | 0xff, SHORT_SALE_TYPE: u8 = 458 | 0xff,
        DELAY_TO_TIME: u64 = 459 | 0xffffffffffffffff, DISCRETION_PRICE: i64 = 467 | 0x7fffffffffffffff,
        RESERVATION_PRICE: i64 = 475 | 0x7fffffffffffffff,
    };
    execution_report_elimination = 524, 219, 202 {
        SEQ_NUM: u32 = 0, UUID: u64 = 4, EXEC_ID: [u8; 40] = 12, SENDER_ID: [u8; 20] = 52,
        CL_ORD_ID: [u8; 20] = 72, PARTY_DETAILS_LIST_REQ_ID: u64 = 92, ORDER_ID: u64 = 100, PRICE: i64 = 108,
        STOP_PX: i64 = 116 | 0x7fffffffffffffff, TRANSACT_TIME: u64 = 124, SENDING_TIME_EPOCH: u64 = 132,
        ORDER_REQUEST_ID: u64 = 140, CROSS_ID: u64 = 148 | 0xffffffffffffffff,
        HOST_CROSS_ID: u64 = 156 | 0xffffffffffffffff, LOCATION: [u8; 5] = 164, SECURITY_ID: u32 = 169,
        CUM_QTY: u32 = 173, ORDER_QTY: u32 = 177, MIN_QTY: u32 = 181 | 0xffffffff,
        DISPLAY_QTY: u32 = 185 | 0xffffffff, EXPIRE_DATE: u16 = 189 | 0xffff, ORD_TYPE: u8 = 191,
        SIDE: u8 = 192, TIME_IN_FORCE: u8 = 193 | 0xff, MANUAL_ORDER_INDICATOR: u8 = 194,
        POSS_RETRANS_FLAG: u8 = 195, CROSS_TYPE: u8 = 196 | 0xff, EXEC_INST: u8 = 197,
        EXECUTION_MODE: u8 = 198, LIQUIDITY_FLAG: u8 = 199 | 0xff, MANAGED_ORDER: u8 = 200 | 0xff,
        SHORT_SALE_TYPE: u8 = 201 | 0xff, DISCRETION_PRICE: i64 = 202 | 0x7fffffffffffffff,
        RESERVATION_PRICE: i64 = 210 | 0x7fffffffffffffff, PRIORITY_INDICATOR: u8 = 218 | 0xff,
    };
    execution_report_trade_outright = 525, 293, 235 {
        SEQ_NUM: u32 = 0, UUID: u64 = 4, EXEC_ID: [u8; 40] = 12, SENDER_ID: [u8; 20] = 52,
        CL_ORD_ID: [u8; 20] = 72, PARTY_DETAILS_LIST_REQ_ID: u64 = 92, LAST_PX: i64 = 100,
        ORDER_ID: u64 = 108, PRICE: i64 = 116, STOP_PX: i64 = 124 | 0x7fffffffffffffff,
        TRANSACT_TIME: u64 = 132, SENDING_TIME_EPOCH: u64 = 140, ORDER_REQUEST_ID: u64 = 148,
        SEC_EXEC_ID: u64 = 156, CROSS_ID: u64 = 164 | 0xffffffffffffffff,
        HOST_CROSS_ID: u64 = 172 | 0xffffffffffffffff, LOCATION: [u8; 5] = 180, SECURITY_ID: u32 = 185,
        ORDER_QTY: u32 = 189, LAST_QTY: u32 = 193, CUM_QTY: u32 = 197, MD_TRADE_ENTRY_ID: u32 = 201,
        SIDE_TRADE_ID: u32 = 205, TRADE_LINK_ID: u32 = 209 | 0xffffffff, LEAVES_QTY: u32 = 213,
        TRADE_DATE: u16 = 217 | 0xffff, EXPIRE_DATE: u16 = 219 | 0xffff, ORD_STATUS: u8 = 221,
        ORD_TYPE: u8 = 222, SIDE: u8 = 223, TIME_IN_FORCE: u8 = 224 | 0xff, MANUAL_ORDER_INDICATOR: u8 = 225,
        POSS_RETRANS_FLAG: u8 = 226, AGGRESSOR_INDICATOR: u8 = 227, CROSS_TYPE: u8 = 228 | 0xff,
        EXEC_INST: u8 = 229, EXECUTION_MODE: u8 = 230, LIQUIDITY_FLAG: u8 = 231 | 0xff,
        MANAGED_ORDER: u8 = 232 | 0xff, SHORT_SALE_TYPE: u8 = 233 | 0xff, OWNERSHIP: u8 = 234,
        DISCRETION_PRICE: i64 = 235 | 0x7fffffffffffffff, TRD_TYPE: u16 = 243 | 0xffff,
        EXEC_RESTATEMENT_REASON: u8 = 245 | 0xff, SETTL_DATE: u16 = 246 | 0xffff,
        MATURITY_DATE: u16 = 248 | 0xffff, CALCULATED_CCY_LAST_QTY: [u8; 9] = 250,
        GROSS_TRADE_AMT: [u8; 9] = 259, BENCHMARK_PRICE: i64 = 268 | 0x7fffffffffffffff,
        RESERVATION_PRICE: i64 = 276 | 0x7fffffffffffffff, PRIORITY_INDICATOR: u8 = 284 | 0xff,
        DISPLAY_LIMIT_PRICE: i64 = 285 | 0x7fffffffffffffff,
    } + fills = 15 {
        FILL_PX: i64 = 0, FILL_QTY: u32 = 8, FILL_EXEC_ID: [u8; 2] = 12, FILL_YIELD_TYPE: u8 = 14,
    } + order_events = 41 {
        ORDER_EVENT_PX: i64 = 0, ORDER_EVENT_TEXT: [u8; 5] = 8, ORDER_EVENT_EXEC_ID: u32 = 13,
        ORDER_EVENT_QTY: u32 = 17, ORDER_EVENT_TYPE: u8 = 21 | 0xff, ORDER_EVENT_REASON: u8 = 22,
        CONTRA_GROSS_TRADE_AMT: [u8; 9] = 23, CONTRA_CALCULATED_CCY_LAST_QTY: [u8; 9] = 32,
    };
    execution_report_trade_spread = 526, 230, 230 {
        SEQ_NUM: u32 = 0, UUID: u64 = 4, EXEC_ID: [u8; 40] = 12, SENDER_ID: [u8; 20] = 52,
        CL_ORD_ID: [u8; 20] = 72, PARTY_DETAILS_LIST_REQ_ID: u64 = 92, LAST_PX: i64 = 100,
        ORDER_ID: u64 = 108, PRICE: i64 = 116, STOP_PX: i64 = 124 | 0x7fffffffffffffff,
        TRANSACT_TIME: u64 = 132, SENDING_TIME_EPOCH: u64 = 140, ORDER_REQUEST_ID: u64 = 148,
        SEC_EXEC_ID: u64 = 156, CROSS_ID: u64 = 164 | 0xffffffffffffffff,
        HOST_CROSS_ID: u64 = 172 | 0xffffffffffffffff, LOCATION: [u8; 5] = 180, SECURITY_ID: u32 = 185,
        ORDER_QTY: u32 = 189, LAST_QTY: u32 = 193, CUM_QTY: u32 = 197, MD_TRADE_ENTRY_ID: u32 = 201,
        SIDE_TRADE_ID: u32 = 205, LEAVES_QTY: u32 = 209, TRADE_DATE: u16 = 213 | 0xffff,
        EXPIRE_DATE: u16 = 215 | 0xffff, ORD_STATUS: u8 = 217, ORD_TYPE: u8 = 218, SIDE: u8 = 219,
        TIME_IN_FORCE: u8 = 220 | 0xff, MANUAL_ORDER_INDICATOR: u8 = 221, POSS_RETRANS_FLAG: u8 = 222,
        AGGRESSOR_INDICATOR: u8 = 223, CROSS_TYPE: u8 = 224 | 0xff, TOTAL_NUM_SECURITIES: u8 = 225,
        EXEC_INST: u8 = 226, EXECUTION_MODE: u8 = 227, LIQUIDITY_FLAG: u8 = 228 | 0xff,
        SHORT_SALE_TYPE: u8 = 229 | 0xff,
    } + fills = 15 {
        FILL_PX: i64 = 0, FILL_QTY: u32 = 8, FILL_EXEC_ID: [u8; 2] = 12, FILL_YIELD_TYPE: u8 = 14,
    } + legs = 29 {
        LEG_EXEC_ID: u64 = 0, LEG_LAST_PX: i64 = 8, LEG_SECURITY_ID: u32 = 16, LEG_TRADE_ID: u32 = 20,
        LEG_LAST_QTY: u32 = 24, LEG_SIDE: u8 = 28,
    } + order_events = 23 {
        ORDER_EVENT_PX: i64 = 0, ORDER_EVENT_TEXT: [u8; 5] = 8, ORDER_EVENT_EXEC_ID: u32 = 13,
        ORDER_EVENT_QTY: u32 = 17, ORDER_EVENT_TYPE: u8 = 21 | 0xff, ORDER_EVENT_REASON: u8 = 22,
    };
    execution_report_trade_spread_leg = 527, 219, 199 {
        SEQ_NUM: u32 = 0, UUID: u64 = 4, EXEC_ID: [u8; 40] = 12, SENDER_ID: [u8; 20] = 52,
        CL_ORD_ID: [u8; 20] = 72, VOLATILITY: [u8; 9] = 92, PARTY_DETAILS_LIST_REQ_ID: u64 = 101,
        LAST_PX: i64 = 109, ORDER_ID: u64 = 117, UNDERLYING_PX: i64 = 125 | 0x7fffffffffffffff,
        TRANSACT_TIME: u64 = 133, SENDING_TIME_EPOCH: u64 = 141, SEC_EXEC_ID: u64 = 149,
        LOCATION: [u8; 5] = 157, OPTION_DELTA: [u8; 5] = 162, TIME_TO_EXPIRATION: [u8; 5] = 167,
        RISK_FREE_RATE: [u8; 5] = 172, SECURITY_ID: u32 = 177, LAST_QTY: u32 = 181, CUM_QTY: u32 = 185,
        SIDE_TRADE_ID: u32 = 189, TRADE_DATE: u16 = 193 | 0xffff, ORD_STATUS: u8 = 195, ORD_TYPE: u8 = 196,
        SIDE: u8 = 197, POSS_RETRANS_FLAG: u8 = 198, SETTL_DATE: u16 = 199 | 0xffff,
        CALCULATED_CCY_LAST_QTY: [u8; 9] = 201, GROSS_TRADE_AMT: [u8; 9] = 210,
    } + fills = 15 {
        FILL_PX: i64 = 0, FILL_QTY: u32 = 8, FILL_EXEC_ID: [u8; 2] = 12, FILL_YIELD_TYPE: u8 = 14,
    } + order_events = 41 {
        ORDER_EVENT_PX: i64 = 0, ORDER_EVENT_TEXT: [u8; 5] = 8, ORDER_EVENT_EXEC_ID: u32 = 13,
        ORDER_EVENT_QTY: u32 = 17, ORDER_EVENT_TYPE: u8 = 21 | 0xff, ORDER_EVENT_REASON: u8 = 22,
        CONTRA_GROSS_TRADE_AMT: [u8; 9] = 23, CONTRA_CALCULATED_CCY_LAST_QTY: [u8; 9] = 32,
    };
    quote_cancel = 528, 61, 52 {
        PARTY_DETAILS_LIST_REQ_ID: u64 = 0, SENDING_TIME_EPOCH: u64 = 8, MANUAL_ORDER_INDICATOR: u8 = 16,
        SEQ_NUM: u32 = 17, SENDER_ID: [u8; 20] = 21, LOCATION: [u8; 5] = 41, QUOTE_ID: u32 = 46,
        QUOTE_CANCEL_TYPE: u8 = 50, LIQUIDITY_FLAG: u8 = 51 | 0xff, ORIG_ORDER_USER: [u8; 8] = 52,
        QUOTE_ENTRY_OPEN: u8 = 60 | 0xff,
    } + quote_entries = 10 {
        SECURITY_GROUP: [u8; 6] = 0, SECURITY_ID: u32 = 6 | 0x7fffffff,
    } + quote_sets = 10 {
        BID_SIZE: u32 = 0 | 0xffffffff, OFFER_SIZE: u32 = 4 | 0xffffffff, QUOTE_SET_ID: u16 = 8,
    };
    order_mass_action_request = 529, 79, 71 {
        PARTY_DETAILS_LIST_REQ_ID: u64 = 0, ORDER_REQUEST_ID: u64 = 8, MANUAL_ORDER_INDICATOR: u8 = 16,
        SEQ_NUM: u32 = 17, SENDER_ID: [u8; 20] = 21, SENDING_TIME_EPOCH: u64 = 41,
        SECURITY_GROUP: [u8; 6] = 49, LOCATION: [u8; 5] = 55, SECURITY_ID: u32 = 60 | 0x7fffffff,
        MASS_ACTION_SCOPE: u8 = 64, MARKET_SEGMENT_ID: u8 = 65 | 0xff,
        MASS_CANCEL_REQUEST_TYPE: u8 = 66 | 0xff, SIDE: u8 = 67 | 0xff, ORD_TYPE: u8 = 68,
        TIME_IN_FORCE: u8 = 69 | 0xff, LIQUIDITY_FLAG: u8 = 70 | 0xff, ORIG_ORDER_USER: [u8; 8] = 71,
    };
    order_mass_status_request = 530, 68, 68 {
        PARTY_DETAILS_LIST_REQ_ID: u64 = 0, MASS_STATUS_REQ_ID: u64 = 8, MANUAL_ORDER_INDICATOR: u8 = 16,
        SEQ_NUM: u32 = 17, SENDER_ID: [u8; 20] = 21, SENDING_TIME_EPOCH: u64 = 41,
        SECURITY_GROUP: [u8; 6] = 49, LOCATION: [u8; 5] = 55, SECURITY_ID: u32 = 60 | 0x7fffffff,
        MASS_STATUS_REQ_TYPE: u8 = 64, ORD_STATUS_REQ_TYPE: u8 = 65 | 0xff, TIME_IN_FORCE: u8 = 66 | 0xff,
        MARKET_SEGMENT_ID: u8 = 67 | 0xff,
    };
    execution_report_modify = 531, 226, 217 {
        SEQ_NUM: u32 = 0, UUID: u64 = 4, EXEC_ID: [u8; 40] = 12, SENDER_ID: [u8; 20] = 52,
        CL_ORD_ID: [u8; 20] = 72, PARTY_DETAILS_LIST_REQ_ID: u64 = 92, ORDER_ID: u64 = 100, PRICE: i64 = 108,
        STOP_PX: i64 = 116 | 0x7fffffffffffffff, TRANSACT_TIME: u64 = 124, SENDING_TIME_EPOCH: u64 = 132,
        ORDER_REQUEST_ID: u64 = 140, CROSS_ID: u64 = 148 | 0xffffffffffffffff,
        HOST_CROSS_ID: u64 = 156 | 0xffffffffffffffff, LOCATION: [u8; 5] = 164, SECURITY_ID: u32 = 169,
        ORDER_QTY: u32 = 173, CUM_QTY: u32 = 177, LEAVES_QTY: u32 = 181, MIN_QTY: u32 = 185 | 0xffffffff,
        DISPLAY_QTY: u32 = 189 | 0xffffffff, EXPIRE_DATE: u16 = 193 | 0xffff,
        DELAY_DURATION: u16 = 195 | 0xffff, ORD_TYPE: u8 = 197, SIDE: u8 = 198,
        TIME_IN_FORCE: u8 = 199 | 0xff, MANUAL_ORDER_INDICATOR: u8 = 200, POSS_RETRANS_FLAG: u8 = 201,
        SPLIT_MSG: u8 = 202 | 0xff, CROSS_TYPE: u8 = 203 | 0xff, EXEC_INST: u8 = 204,
        EXECUTION_MODE: u8 = 205, LIQUIDITY_FLAG: u8 = 206 | 0xff, MANAGED_ORDER: u8 = 207 | 0xff,
        SHORT_SALE_TYPE: u8 = 208 | 0xff, DELAY_TO_TIME: u64 = 209 | 0xffffffffffffffff,
        DISCRETION_PRICE: i64 = 217 | 0x7fffffffffffffff, PRIORITY_INDICATOR: u8 = 225 | 0xff,
    };
    execution_report_status = 532, 513, 480 {
        SEQ_NUM: u32 = 0, UUID: u64 = 4, TEXT: [u8; 256] = 12, EXEC_ID: [u8; 40] = 268,
        SENDER_ID: [u8; 20] = 308, CL_ORD_ID: [u8; 20] = 328, PARTY_DETAILS_LIST_REQ_ID: u64 = 348,
        ORDER_ID: u64 = 356, PRICE: i64 = 364 | 0x7fffffffffffffff, STOP_PX: i64 = 372 | 0x7fffffffffffffff,
        TRANSACT_TIME: u64 = 380, SENDING_TIME_EPOCH: u64 = 388, ORDER_REQUEST_ID: u64 = 396,
        ORD_STATUS_REQ_ID: u64 = 404 | 0xffffffffffffffff, MASS_STATUS_REQ_ID: u64 = 412 | 0xffffffffffffffff,
        CROSS_ID: u64 = 420 | 0xffffffffffffffff, HOST_CROSS_ID: u64 = 428 | 0xffffffffffffffff,
        LOCATION: [u8; 5] = 436, SECURITY_ID: u32 = 441, ORDER_QTY: u32 = 445, CUM_QTY: u32 = 449,
        LEAVES_QTY: u32 = 453, MIN_QTY: u32 = 457 | 0xffffffff, DISPLAY_QTY: u32 = 461 | 0xffffffff,
        EXPIRE_DATE: u16 = 465 | 0xffff, ORD_STATUS: u8 = 467, ORD_TYPE: u8 = 468, SIDE: u8 = 469,
        TIME_IN_FORCE: u8 = 470 | 0xff, MANUAL_ORDER_INDICATOR: u8 = 471, POSS_RETRANS_FLAG: u8 = 472,
        LAST_RPT_REQUESTED: u8 = 473 | 0xff, CROSS_TYPE: u8 = 474 | 0xff, EXEC_INST: u8 = 475,
        EXECUTION_MODE: u8 = 476, LIQUIDITY_FLAG: u8 = 477 | 0xff, MANAGED_ORDER: u8 = 478 | 0xff,
        SHORT_SALE_TYPE: u8 = 479 | 0xff, DISCRETION_PRICE: i64 = 480 | 0x7fffffffffffffff,
        RESERVATION_PRICE: i64 = 488 | 0x7fffffffffffffff, PRIORITY_INDICATOR: u8 = 496 | 0xff,
        ORIG_ORDER_USER: [u8; 8] = 497, CANCEL_TEXT: [u8; 8] = 505,
    };
    order_status_request = 533, 62, 62 {
        PARTY_DETAILS_LIST_REQ_ID: u64 = 0, ORD_STATUS_REQ_ID: u64 = 8, MANUAL_ORDER_INDICATOR: u8 = 16,
        SEQ_NUM: u32 = 17, SENDER_ID: [u8; 20] = 21, ORDER_ID: u64 = 41, SENDING_TIME_EPOCH: u64 = 49,
        LOCATION: [u8; 5] = 57,
    };
    execution_report_cancel = 534, 247, 214 {
        SEQ_NUM: u32 = 0, UUID: u64 = 4, EXEC_ID: [u8; 40] = 12, SENDER_ID: [u8; 20] = 52,
        CL_ORD_ID: [u8; 20] = 72, PARTY_DETAILS_LIST_REQ_ID: u64 = 92, ORDER_ID: u64 = 100, PRICE: i64 = 108,
        STOP_PX: i64 = 116 | 0x7fffffffffffffff, TRANSACT_TIME: u64 = 124, SENDING_TIME_EPOCH: u64 = 132,
        ORDER_REQUEST_ID: u64 = 140, CROSS_ID: u64 = 148 | 0xffffffffffffffff,
        HOST_CROSS_ID: u64 = 156 | 0xffffffffffffffff, LOCATION: [u8; 5] = 164, SECURITY_ID: u32 = 169,
        ORDER_QTY: u32 = 173, CUM_QTY: u32 = 177, MIN_QTY: u32 = 181 | 0xffffffff,
        DISPLAY_QTY: u32 = 185 | 0xffffffff, EXPIRE_DATE: u16 = 189 | 0xffff,
        DELAY_DURATION: u16 = 191 | 0xffff, ORD_TYPE: u8 = 193, SIDE: u8 = 194,
        TIME_IN_FORCE: u8 = 195 | 0xff, MANUAL_ORDER_INDICATOR: u8 = 196, POSS_RETRANS_FLAG: u8 = 197,
        SPLIT_MSG: u8 = 198 | 0xff, EXEC_RESTATEMENT_REASON: u8 = 199 | 0xff, CROSS_TYPE: u8 = 200 | 0xff,
        EXEC_INST: u8 = 201, EXECUTION_MODE: u8 = 202, LIQUIDITY_FLAG: u8 = 203 | 0xff,
        MANAGED_ORDER: u8 = 204 | 0xff, SHORT_SALE_TYPE: u8 = 205 | 0xff,
        DELAY_TO_TIME: u64 = 206 | 0xffffffffffffffff, DISCRETION_PRICE: i64 = 214 | 0x7fffffffffffffff,
        RESERVATION_PRICE: i64 = 222 | 0x7fffffffffffffff, PRIORITY_INDICATOR: u8 = 230 | 0xff,
        ORIG_ORDER_USER: [u8; 8] = 231, CANCEL_TEXT: [u8; 8] = 239,
    };
    cancel_reject = 535, 409, 409 {
        SEQ_NUM: u32 = 0, UUID: u64 = 4, TEXT: [u8; 256] = 12, EXEC_ID: [u8; 40] = 268,
        SENDER_ID: [u8; 20] = 308, CL_ORD_ID: [u8; 20] = 328, PARTY_DETAILS_LIST_REQ_ID: u64 = 348,
        ORDER_ID: u64 = 356, TRANSACT_TIME: u64 = 364, SENDING_TIME_EPOCH: u64 = 372,
        ORDER_REQUEST_ID: u64 = 380, LOCATION: [u8; 5] = 388, CXL_REJ_REASON: u16 = 393,
        DELAY_DURATION: u16 = 395 | 0xffff, MANUAL_ORDER_INDICATOR: u8 = 397, POSS_RETRANS_FLAG: u8 = 398,
        SPLIT_MSG: u8 = 399 | 0xff, LIQUIDITY_FLAG: u8 = 400 | 0xff,
        DELAY_TO_TIME: u64 = 401 | 0xffffffffffffffff,
    };
    replace_reject = 536, 409, 409 {
        SEQ_NUM: u32 = 0, UUID: u64 = 4, TEXT: [u8; 256] = 12, EXEC_ID: [u8; 40] = 268,
        SENDER_ID: [u8; 20] = 308, CL_ORD_ID: [u8; 20] = 328, PARTY_DETAILS_LIST_REQ_ID: u64 = 348,
        ORDER_ID: u64 = 356, TRANSACT_TIME: u64 = 364, SENDING_TIME_EPOCH: u64 = 372,
        ORDER_REQUEST_ID: u64 = 380, LOCATION: [u8; 5] = 388, CXL_REJ_REASON: u16 = 393,
        DELAY_DURATION: u16 = 395 | 0xffff, MANUAL_ORDER_INDICATOR: u8 = 397, POSS_RETRANS_FLAG: u8 = 398,
        SPLIT_MSG: u8 = 399 | 0xff, LIQUIDITY_FLAG: u8 = 400 | 0xff,
        DELAY_TO_TIME: u64 = 401 | 0xffffffffffffffff,
    };
    party_list_request = 537, 20, 20 {
        PARTY_DETAILS_LIST_REQ_ID: u64 = 0, SENDING_TIME_EPOCH: u64 = 8, SEQ_NUM: u32 = 16,
    } + requesting_party_ids = 7 {
        REQUESTING_PARTY_ID: [u8; 5] = 0, REQUESTING_PARTY_ID_SOURCE: u8 = 5, REQUESTING_PARTY_ROLE: u8 = 6,
    } + party_ids = 11 {
        PARTY_ID: u64 = 0, PARTY_ID_SOURCE: u8 = 8, PARTY_ROLE: u16 = 9,
    };
    party_details_list_report = 538, 93, 93 {
        SEQ_NUM: u32 = 0, UUID: u64 = 4, AVG_PX_GROUP_ID: [u8; 20] = 12, PARTY_DETAILS_LIST_REQ_ID: u64 = 32,
        PARTY_DETAILS_LIST_REPORT_ID: u64 = 40, SENDING_TIME_EPOCH: u64 = 48,
        SELF_MATCH_PREVENTION_ID: u64 = 56 | 0xffffffffffffffff, TOT_NUM_PARTIES: u16 = 64,
        REQUEST_RESULT: u8 = 66, LAST_FRAGMENT: u8 = 67, CUST_ORDER_CAPACITY: u8 = 68 | 0xff,
        CLEARING_ACCOUNT_TYPE: u8 = 69 | 0xff, SELF_MATCH_PREVENTION_INSTRUCTION: u8 = 70,
        AVG_PX_INDICATOR: u8 = 71 | 0xff, CLEARING_TRADE_PRICE_TYPE: u8 = 72 | 0xff, CMTA_GIVEUP_CD: u8 = 73,
        CUST_ORDER_HANDLING_INST: u8 = 74, EXECUTOR: u64 = 75 | 0xffffffffffffffff,
        IDM_SHORT_CODE: u64 = 83 | 0xffffffffffffffff, POSS_RETRANS_FLAG: u8 = 91, SPLIT_MSG: u8 = 92 | 0xff,
    } + party_details = 22 {
        PARTY_DETAIL_ID: [u8; 20] = 0, PARTY_DETAIL_ROLE: u16 = 20,
    } + trd_reg_publications = 2 {
        TRD_REG_PUBLICATION_TYPE: u8 = 0, TRD_REG_PUBLICATION_REASON: u8 = 1,
    };
    execution_ack = 539, 101, 101 {
        PARTY_DETAILS_LIST_REQ_ID: u64 = 0, ORDER_ID: u64 = 8, EXEC_ACK_STATUS: u8 = 16, SEQ_NUM: u32 = 17,
        CL_ORD_ID: [u8; 20] = 21, SEC_EXEC_ID: u64 = 41, LAST_PX: i64 = 49, SECURITY_ID: u32 = 57,
        LAST_QTY: u32 = 61, DK_REASON: u8 = 65, SIDE: u8 = 66, SENDER_ID: [u8; 20] = 67,
        SENDING_TIME_EPOCH: u64 = 87, LOCATION: [u8; 5] = 95, MANUAL_ORDER_INDICATOR: u8 = 100,
    };
    request_for_quote = 543, 55, 55 {
        PARTY_DETAILS_LIST_REQ_ID: u64 = 0, QUOTE_REQ_ID: u64 = 8, MANUAL_ORDER_INDICATOR: u8 = 16,
        SEQ_NUM: u32 = 17, SENDER_ID: [u8; 20] = 21, SENDING_TIME_EPOCH: u64 = 41, LOCATION: [u8; 5] = 49,
        QUOTE_TYPE: u8 = 54 | 0xff,
    } + related_sym = 9 {
        SECURITY_ID: u32 = 0, ORDER_QTY: u32 = 4 | 0xffffffff, SIDE: u8 = 8 | 0xff,
    };
    cross = 544, 74, 74 {
        CROSS_ID: u64 = 0, ORDER_REQUEST_ID: u64 = 8, MANUAL_ORDER_INDICATOR: u8 = 16, SEQ_NUM: u32 = 17,
        SENDER_ID: [u8; 20] = 21, PRICE: i64 = 41, TRANS_BKD_TIME: u64 = 49, SENDING_TIME_EPOCH: u64 = 57,
        LOCATION: [u8; 5] = 65, SECURITY_ID: u32 = 70,
    } + sides = 34 {
        CL_ORD_ID: [u8; 20] = 0, PARTY_DETAILS_LIST_REQ_ID: u64 = 20, ORDER_QTY: u32 = 28, SIDE: u8 = 32,
        SIDE_TIME_IN_FORCE: u8 = 33,
    };
    quote_ack = 545, 352, 350 {
        SEQ_NUM: u32 = 0, UUID: u64 = 4, TEXT: [u8; 256] = 12, SENDER_ID: [u8; 20] = 268,
        PARTY_DETAILS_LIST_REQ_ID: u64 = 288, REQUEST_TIME: u64 = 296, SENDING_TIME_EPOCH: u64 = 304,
        QUOTE_REQ_ID: u64 = 312 | 0xffffffffffffffff, LOCATION: [u8; 5] = 320, QUOTE_ID: u32 = 325,
        QUOTE_REJECT_REASON: u16 = 329 | 0xffff, DELAY_DURATION: u16 = 331 | 0xffff, QUOTE_STATUS: u8 = 333,
        MANUAL_ORDER_INDICATOR: u8 = 334, NO_PROCESSED_ENTRIES: u8 = 335, MM_PROTECTION_RESET: u8 = 336,
        SPLIT_MSG: u8 = 337 | 0xff, LIQUIDITY_FLAG: u8 = 338 | 0xff, SHORT_SALE_TYPE: u8 = 339 | 0xff,
        TOT_NO_QUOTE_ENTRIES: u8 = 340 | 0xff, POSS_RETRANS_FLAG: u8 = 341,
        DELAY_TO_TIME: u64 = 342 | 0xffffffffffffffff, QUOTE_ENTRY_OPEN: u8 = 350 | 0xff,
        QUOTE_ENTRY_CONTROL: u8 = 351 | 0xff,
    } + quote_entries = 11 {
        QUOTE_ENTRY_ID: u32 = 0, SECURITY_ID: u32 = 4, QUOTE_SET_ID: u16 = 8,
        QUOTE_ENTRY_REJECT_REASON: u8 = 10,
    };
    request_for_quote_ack = 546, 358, 358 {
        SEQ_NUM: u32 = 0, UUID: u64 = 4, TEXT: [u8; 256] = 12, SENDER_ID: [u8; 20] = 268,
        EXCHANGE_QUOTE_REQ_ID: [u8; 17] = 288, PARTY_DETAILS_LIST_REQ_ID: u64 = 305, REQUEST_TIME: u64 = 313,
        SENDING_TIME_EPOCH: u64 = 321, QUOTE_REQ_ID: u64 = 329, LOCATION: [u8; 5] = 337,
        QUOTE_REJECT_REASON: u16 = 342 | 0xffff, DELAY_DURATION: u16 = 344 | 0xffff, QUOTE_STATUS: u8 = 346,
        MANUAL_ORDER_INDICATOR: u8 = 347, SPLIT_MSG: u8 = 348 | 0xff, POSS_RETRANS_FLAG: u8 = 349,
        DELAY_TO_TIME: u64 = 350 | 0xffffffffffffffff,
    };
    execution_report_trade_addendum_outright = 548, 266, 181 {
        SEQ_NUM: u32 = 0, UUID: u64 = 4, EXEC_ID: [u8; 40] = 12, SENDER_ID: [u8; 20] = 52,
        CL_ORD_ID: [u8; 20] = 72, PARTY_DETAILS_LIST_REQ_ID: u64 = 92, LAST_PX: i64 = 100,
        ORDER_ID: u64 = 108, TRANSACT_TIME: u64 = 116, SENDING_TIME_EPOCH: u64 = 124, SEC_EXEC_ID: u64 = 132,
        ORIG_SECONDARY_EXECUTION_ID: u64 = 140 | 0xffffffffffffffff, LOCATION: [u8; 5] = 148,
        SECURITY_ID: u32 = 153, LAST_QTY: u32 = 157, SIDE_TRADE_ID: u32 = 161,
        ORIG_SIDE_TRADE_ID: u32 = 165 | 0xffffffff, TRADE_DATE: u16 = 169 | 0xffff, ORD_STATUS: u8 = 171,
        EXEC_TYPE: u8 = 172, SIDE: u8 = 173, MANUAL_ORDER_INDICATOR: u8 = 174, POSS_RETRANS_FLAG: u8 = 175,
        EXEC_INST: u8 = 176, EXECUTION_MODE: u8 = 177, LIQUIDITY_FLAG: u8 = 178 | 0xff,
        MANAGED_ORDER: u8 = 179 | 0xff, SHORT_SALE_TYPE: u8 = 180 | 0xff,
        DISCRETION_PRICE: i64 = 181 | 0x7fffffffffffffff, TRD_TYPE: u16 = 189 | 0xffff,
        EXEC_RESTATEMENT_REASON: u8 = 191 | 0xff, SETTL_DATE: u16 = 192 | 0xffff,
        MATURITY_DATE: u16 = 194 | 0xffff, CALCULATED_CCY_LAST_QTY: [u8; 9] = 196,
        GROSS_TRADE_AMT: [u8; 9] = 205, BENCHMARK_PRICE: i64 = 214 | 0x7fffffffffffffff,
        MD_TRADE_ENTRY_ID: u32 = 222, EXEC_REF_ID: [u8; 40] = 226,
    } + fills = 15 {
        FILL_PX: i64 = 0, FILL_QTY: u32 = 8, FILL_EXEC_ID: [u8; 2] = 12, FILL_YIELD_TYPE: u8 = 14,
    } + order_events = 45 {
        ORDER_EVENT_PX: i64 = 0, ORDER_EVENT_TEXT: [u8; 5] = 8, ORDER_EVENT_EXEC_ID: u32 = 13,
        ORDER_EVENT_QTY: u32 = 17, ORDER_EVENT_TYPE: u8 = 21, ORDER_EVENT_REASON: u8 = 22,
        ORIGINAL_ORDER_EVENT_EXEC_ID: u32 = 23 | 0xffffffff, CONTRA_GROSS_TRADE_AMT: [u8; 9] = 27,
        CONTRA_CALCULATED_CCY_LAST_QTY: [u8; 9] = 36,
    };
    execution_report_trade_addendum_spread = 549, 227, 187 {
        SEQ_NUM: u32 = 0, UUID: u64 = 4, EXEC_ID: [u8; 40] = 12, SENDER_ID: [u8; 20] = 52,
        CL_ORD_ID: [u8; 20] = 72, PARTY_DETAILS_LIST_REQ_ID: u64 = 92, LAST_PX: i64 = 100,
        ORDER_ID: u64 = 108, TRANSACT_TIME: u64 = 116, SENDING_TIME_EPOCH: u64 = 124, SEC_EXEC_ID: u64 = 132,
        ORIG_SECONDARY_EXECUTION_ID: u64 = 140 | 0xffffffffffffffff, LOCATION: [u8; 5] = 148,
        SECURITY_ID: u32 = 153, MD_TRADE_ENTRY_ID: u32 = 157, LAST_QTY: u32 = 161, SIDE_TRADE_ID: u32 = 165,
        ORIG_SIDE_TRADE_ID: u32 = 169 | 0xffffffff, TRADE_DATE: u16 = 173 | 0xffff, ORD_STATUS: u8 = 175,
        EXEC_TYPE: u8 = 176, ORD_TYPE: u8 = 177, SIDE: u8 = 178, MANUAL_ORDER_INDICATOR: u8 = 179,
        POSS_RETRANS_FLAG: u8 = 180, TOTAL_NUM_SECURITIES: u8 = 181, EXEC_INST: u8 = 182,
        EXECUTION_MODE: u8 = 183, LIQUIDITY_FLAG: u8 = 184 | 0xff, MANAGED_ORDER: u8 = 185 | 0xff,
        SHORT_SALE_TYPE: u8 = 186 | 0xff, EXEC_REF_ID: [u8; 40] = 187,
    } + fills = 15 {
        FILL_PX: i64 = 0, FILL_QTY: u32 = 8, FILL_EXEC_ID: [u8; 2] = 12, FILL_YIELD_TYPE: u8 = 14,
    } + legs = 41 {
        LEG_EXEC_ID: u64 = 0, LEG_LAST_PX: i64 = 8, LEG_EXEC_REF_ID: u64 = 16 | 0xffffffffffffffff,
        LEG_TRADE_ID: u32 = 24, LEG_TRADE_REF_ID: u32 = 28 | 0xffffffff, LEG_SECURITY_ID: u32 = 32,
        LEG_LAST_QTY: u32 = 36, LEG_SIDE: u8 = 40,
    } + order_events = 27 {
        ORDER_EVENT_PX: i64 = 0, ORDER_EVENT_TEXT: [u8; 5] = 8, ORDER_EVENT_EXEC_ID: u32 = 13,
        ORDER_EVENT_QTY: u32 = 17, ORDER_EVENT_TYPE: u8 = 21, ORDER_EVENT_REASON: u8 = 22,
        ORIGINAL_ORDER_EVENT_EXEC_ID: u32 = 23 | 0xffffffff,
    };
    execution_report_trade_addendum_spread_leg = 550, 236, 176 {
        SEQ_NUM: u32 = 0, UUID: u64 = 4, EXEC_ID: [u8; 40] = 12, SENDER_ID: [u8; 20] = 52,
        CL_ORD_ID: [u8; 20] = 72, PARTY_DETAILS_LIST_REQ_ID: u64 = 92, LAST_PX: i64 = 100,
        ORDER_ID: u64 = 108, TRANSACT_TIME: u64 = 116, SENDING_TIME_EPOCH: u64 = 124, SEC_EXEC_ID: u64 = 132,
        ORIG_SECONDARY_EXECUTION_ID: u64 = 140 | 0xffffffffffffffff, LOCATION: [u8; 5] = 148,
        SECURITY_ID: u32 = 153, LAST_QTY: u32 = 157, SIDE_TRADE_ID: u32 = 161,
        ORIG_SIDE_TRADE_ID: u32 = 165 | 0xffffffff, TRADE_DATE: u16 = 169 | 0xffff, ORD_STATUS: u8 = 171,
        EXEC_TYPE: u8 = 172, MANUAL_ORDER_INDICATOR: u8 = 173, POSS_RETRANS_FLAG: u8 = 174, SIDE: u8 = 175,
        SETTL_DATE: u16 = 176 | 0xffff, CALCULATED_CCY_LAST_QTY: [u8; 9] = 178,
        GROSS_TRADE_AMT: [u8; 9] = 187, EXEC_REF_ID: [u8; 40] = 196,
    } + fills = 15 {
        FILL_PX: i64 = 0, FILL_QTY: u32 = 8, FILL_EXEC_ID: [u8; 2] = 12, FILL_YIELD_TYPE: u8 = 14,
    } + order_events = 45 {
        ORDER_EVENT_PX: i64 = 0, ORDER_EVENT_TEXT: [u8; 5] = 8, ORDER_EVENT_EXEC_ID: u32 = 13,
        ORDER_EVENT_QTY: u32 = 17, ORDER_EVENT_TYPE: u8 = 21, ORDER_EVENT_REASON: u8 = 22,
        ORIGINAL_ORDER_EVENT_EXEC_ID: u32 = 23 | 0xffffffff, CONTRA_GROSS_TRADE_AMT: [u8; 9] = 27,
        CONTRA_CALCULATED_CCY_LAST_QTY: [u8; 9] = 36,
    };
    security_definition_request = 560, 72, 71 {
        PARTY_DETAILS_LIST_REQ_ID: u64 = 0, SECURITY_REQ_ID: u64 = 8, MANUAL_ORDER_INDICATOR: u8 = 16,
        SEQ_NUM: u32 = 17, SENDER_ID: [u8; 20] = 21, SENDING_TIME_EPOCH: u64 = 41,
        SECURITY_SUB_TYPE: [u8; 8] = 49, LOCATION: [u8; 5] = 57, START_DATE: u16 = 62 | 0xffff,
        END_DATE: u16 = 64 | 0xffff, MAX_NO_OF_SUBSTITUTIONS: u8 = 66 | 0xff,
        SOURCE_REPO_ID: u32 = 67 | 0x7fffffff, BROKEN_DATE_TERM_TYPE: u8 = 71 | 0xff,
    } + legs = 19 {
        LEG_PRICE: i64 = 0 | 0x7fffffffffffffff, LEG_SECURITY_ID: u32 = 8, LEG_OPTION_DELTA: [u8; 5] = 12,
        LEG_SIDE: u8 = 17, LEG_RATIO_QTY: u8 = 18 | 0xff,
    } + broken_dates = 4 {
        BROKEN_DATE_START: u16 = 0 | 0xffff, BROKEN_DATE_END: u16 = 2 | 0xffff,
    };
    security_definition_response = 561, 430, 429 {
        SEQ_NUM: u32 = 0, UUID: u64 = 4, TEXT: [u8; 256] = 12, FINANCIAL_INSTRUMENT_FULL_NAME: [u8; 35] = 268,
        SENDER_ID: [u8; 20] = 303, SYMBOL: [u8; 20] = 323, PARTY_DETAILS_LIST_REQ_ID: u64 = 343,
        SECURITY_REQ_ID: u64 = 351, SECURITY_RESPONSE_ID: u64 = 359, SENDING_TIME_EPOCH: u64 = 367,
        SECURITY_GROUP: [u8; 6] = 375, SECURITY_TYPE: [u8; 6] = 381, LOCATION: [u8; 5] = 387,
        SECURITY_ID: u32 = 392 | 0x7fffffff, CURRENCY: [u8; 3] = 396, MATURITY_MONTH_YEAR: [u8; 5] = 399,
        DELAY_DURATION: u16 = 404 | 0xffff, START_DATE: u16 = 406 | 0xffff, END_DATE: u16 = 408 | 0xffff,
        MAX_NO_OF_SUBSTITUTIONS: u8 = 410 | 0xff, SOURCE_REPO_ID: u32 = 411 | 0x7fffffff,
        TERMINATION_TYPE: [u8; 8] = 415, SECURITY_RESPONSE_TYPE: u8 = 423, EXPIRATION_CYCLE: u8 = 424 | 0xff,
        MANUAL_ORDER_INDICATOR: u8 = 425, SPLIT_MSG: u8 = 426 | 0xff, AUTO_QUOTE_REQUEST: u8 = 427,
        POSS_RETRANS_FLAG: u8 = 428, BROKEN_DATE_TERM_TYPE: u8 = 429 | 0xff,
    } + legs = 19 {
        LEG_PRICE: i64 = 0 | 0x7fffffffffffffff, LEG_OPTION_DELTA: [u8; 5] = 8, LEG_SECURITY_ID: u32 = 13,
        LEG_SIDE: u8 = 17, LEG_RATIO_QTY: u8 = 18 | 0xff,
    } + broken_dates = 16 {
        BROKEN_DATE_GUID: u64 = 0 | 0xffffffffffffffff, BROKEN_DATE_SECURITY_ID: u32 = 8 | 0x7fffffff,
        BROKEN_DATE_START: u16 = 12 | 0xffff, BROKEN_DATE_END: u16 = 14 | 0xffff,
    };
    order_mass_action_report = 562, 130, 114 {
        SEQ_NUM: u32 = 0, UUID: u64 = 4, SENDER_ID: [u8; 20] = 12, PARTY_DETAILS_LIST_REQ_ID: u64 = 32,
        TRANSACT_TIME: u64 = 40, SENDING_TIME_EPOCH: u64 = 48, ORDER_REQUEST_ID: u64 = 56,
        MASS_ACTION_REPORT_ID: u64 = 64, SECURITY_GROUP: [u8; 6] = 72, LOCATION: [u8; 5] = 78,
        SECURITY_ID: u32 = 83 | 0x7fffffff, DELAY_DURATION: u16 = 87 | 0xffff, MASS_ACTION_RESPONSE: u8 = 89,
        MANUAL_ORDER_INDICATOR: u8 = 90, MASS_ACTION_SCOPE: u8 = 91, TOTAL_AFFECTED_ORDERS: u32 = 92,
        LAST_FRAGMENT: u8 = 96, MASS_ACTION_REJECT_REASON: u8 = 97 | 0xff, MARKET_SEGMENT_ID: u8 = 98 | 0xff,
        MASS_CANCEL_REQUEST_TYPE: u8 = 99 | 0xff, SIDE: u8 = 100 | 0xff, ORD_TYPE: u8 = 101,
        TIME_IN_FORCE: u8 = 102 | 0xff, SPLIT_MSG: u8 = 103 | 0xff, LIQUIDITY_FLAG: u8 = 104 | 0xff,
        POSS_RETRANS_FLAG: u8 = 105, DELAY_TO_TIME: u64 = 106 | 0xffffffffffffffff,
        ORIG_ORDER_USER: [u8; 8] = 114, CANCEL_TEXT: [u8; 8] = 122,
    } + affected_orders = 32 {
        ORIG_CI_ORD_ID: [u8; 20] = 0, AFFECTED_ORDER_ID: u64 = 20, CXL_QUANTITY: u32 = 28,
    };
    quote_cancel_ack = 563, 370, 351 {
        SEQ_NUM: u32 = 0, UUID: u64 = 4, TEXT: [u8; 256] = 12, SENDER_ID: [u8; 20] = 268,
        PARTY_DETAILS_LIST_REQ_ID: u64 = 288, REQUEST_TIME: u64 = 296, SENDING_TIME_EPOCH: u64 = 304,
        CANCELLED_SYMBOL: [u8; 6] = 312, LOCATION: [u8; 5] = 318, QUOTE_ID: u32 = 323,
        QUOTE_REJECT_REASON: u16 = 327 | 0xffff, DELAY_DURATION: u16 = 329 | 0xffff,
        MANUAL_ORDER_INDICATOR: u8 = 331, QUOTE_STATUS: u8 = 332, NO_PROCESSED_ENTRIES: u32 = 333,
        MM_PROTECTION_RESET: u8 = 337, UNSOLICITED_CANCEL_TYPE: u8 = 338, SPLIT_MSG: u8 = 339 | 0xff,
        TOT_NO_QUOTE_ENTRIES: u8 = 340 | 0xff, LIQUIDITY_FLAG: u8 = 341 | 0xff, POSS_RETRANS_FLAG: u8 = 342,
        DELAY_TO_TIME: u64 = 343 | 0xffffffffffffffff, ORIG_ORDER_USER: [u8; 8] = 351,
        CANCEL_TEXT: [u8; 8] = 359, QUOTE_ENTRY_OPEN: u8 = 367 | 0xff, CXL_LINKED_SESSIONS: u8 = 368 | 0xff,
        QUOTE_ENTRY_CONTROL: u8 = 369 | 0xff,
    } + quote_entries = 9 {
        QUOTE_ENTRY_ID: u32 = 0, SECURITY_ID: u32 = 4, QUOTE_ENTRY_REJECT_REASON: u8 = 8,
    } + quote_sets = 4 {
        QUOTE_SET_ID: u16 = 0, QUOTE_ERROR_CODE: u16 = 2,
    };
    execution_report_pending_cancel = 564, 219, 219 {
        SEQ_NUM: u32 = 0, UUID: u64 = 4, EXEC_ID: [u8; 40] = 12, SENDER_ID: [u8; 20] = 52,
        CL_ORD_ID: [u8; 20] = 72, PARTY_DETAILS_LIST_REQ_ID: u64 = 92, ORDER_ID: u64 = 100, PRICE: i64 = 108,
        TRANSACT_TIME: u64 = 116, SENDING_TIME_EPOCH: u64 = 124, ORDER_REQUEST_ID: u64 = 132,
        LOCATION: [u8; 5] = 140, SECURITY_ID: u32 = 145, ORDER_QTY: u32 = 149, CUM_QTY: u32 = 153,
        LEAVES_QTY: u32 = 157 | 0xffffffff, MIN_QTY: u32 = 161 | 0xffffffff,
        DISPLAY_QTY: u32 = 165 | 0xffffffff, EXPIRE_DATE: u16 = 169 | 0xffff, ORD_TYPE: u8 = 171,
        SIDE: u8 = 172, TIME_IN_FORCE: u8 = 173 | 0xff, MANUAL_ORDER_INDICATOR: u8 = 174,
        POSS_RETRANS_FLAG: u8 = 175, SPLIT_MSG: u8 = 176 | 0xff, LIQUIDITY_FLAG: u8 = 177 | 0xff,
        DELAY_TO_TIME: u64 = 178 | 0xffffffffffffffff, DISCRETION_PRICE: i64 = 186 | 0x7fffffffffffffff,
        RESERVATION_PRICE: i64 = 194 | 0x7fffffffffffffff, PRIORITY_INDICATOR: u8 = 202 | 0xff,
        ORIG_ORDER_USER: [u8; 8] = 203, CANCEL_TEXT: [u8; 8] = 211,
    };
    execution_report_pending_replace = 565, 196, 196 {
        SEQ_NUM: u32 = 0, UUID: u64 = 4, EXEC_ID: [u8; 40] = 12, SENDER_ID: [u8; 20] = 52,
        CL_ORD_ID: [u8; 20] = 72, PARTY_DETAILS_LIST_REQ_ID: u64 = 92, ORDER_ID: u64 = 100, PRICE: i64 = 108,
        TRANSACT_TIME: u64 = 116, SENDING_TIME_EPOCH: u64 = 124, ORDER_REQUEST_ID: u64 = 132,
        LOCATION: [u8; 5] = 140, SECURITY_ID: u32 = 145, ORDER_QTY: u32 = 149, CUM_QTY: u32 = 153,
        LEAVES_QTY: u32 = 157, MIN_QTY: u32 = 161 | 0xffffffff, DISPLAY_QTY: u32 = 165 | 0xffffffff,
        EXPIRE_DATE: u16 = 169 | 0xffff, ORD_TYPE: u8 = 171, SIDE: u8 = 172, TIME_IN_FORCE: u8 = 173 | 0xff,
        MANUAL_ORDER_INDICATOR: u8 = 174, POSS_RETRANS_FLAG: u8 = 175, SPLIT_MSG: u8 = 176 | 0xff,
        LIQUIDITY_FLAG: u8 = 177 | 0xff, SHORT_SALE_TYPE: u8 = 178 | 0xff,
        DELAY_TO_TIME: u64 = 179 | 0xffffffffffffffff, DISCRETION_PRICE: i64 = 187 | 0x7fffffffffffffff,
        PRIORITY_INDICATOR: u8 = 195 | 0xff,
    };
    request_for_cross = 566, 67, 67 {
        CROSS_ID: u64 = 0, ORDER_REQUEST_ID: u64 = 8, MANUAL_ORDER_INDICATOR: u8 = 16, SEQ_NUM: u32 = 17,
        SENDER_ID: [u8; 20] = 21, CROSS_TYPE: u8 = 41, PRICE: i64 = 42, SENDING_TIME_EPOCH: u64 = 50,
        LOCATION: [u8; 5] = 58, SECURITY_ID: u32 = 63,
    } + sides = 34 {
        CL_ORD_ID: [u8; 20] = 0, PARTY_DETAILS_LIST_REQ_ID: u64 = 20, ORDER_QTY: u32 = 28, SIDE: u8 = 32,
        SIDE_TIME_IN_FORCE: u8 = 33,
    };
    one_sided_quote = 567, 124, 124 {
        PARTY_DETAILS_LIST_REQ_ID: u64 = 0, SENDING_TIME_EPOCH: u64 = 8, MANUAL_ORDER_INDICATOR: u8 = 16,
        SEQ_NUM: u32 = 17, SENDER_ID: [u8; 20] = 21, QUOTE_REQ_ID: u64 = 41 | 0xffffffffffffffff,
        LOCATION: [u8; 5] = 49, QUOTE_ID: u32 = 54, TOT_NO_QUOTE_ENTRIES: u8 = 58,
        MM_PROTECTION_RESET: u8 = 59, LIQUIDITY_FLAG: u8 = 60 | 0xff, SHORT_SALE_TYPE: u8 = 61 | 0xff,
        QUOTE_ENTRY_OPEN: u8 = 62 | 0xff, QUOTE_ENTRY_CONTROL: u8 = 63 | 0xff, RESERVED: [u8; 60] = 64,
    } + quote_entries = 23 {
        SECURITY_ID: u32 = 0, PRICE: i64 = 4, ORDER_QTY: u32 = 12, SIDE: u8 = 16, QUOTE_ENTRY_ID: u32 = 17,
        QUOTE_SET_ID: u16 = 21,
    };
    quote_cancel_by_set = 568, 52, 52 {
        PARTY_DETAILS_LIST_REQ_ID: u64 = 0, SENDING_TIME_EPOCH: u64 = 8, MANUAL_ORDER_INDICATOR: u8 = 16,
        SEQ_NUM: u32 = 17, SENDER_ID: [u8; 20] = 21, LOCATION: [u8; 5] = 41, QUOTE_ID: u32 = 46,
        CXL_LINKED_SESSIONS: u8 = 50 | 0xff, QUOTE_ENTRY_CONTROL: u8 = 51 | 0xff,
    } + quote_sets = 2 {
        QUOTE_SET_ID: u16 = 0,
    };
    quote_cancel_by_group = 569, 52, 52 {
        PARTY_DETAILS_LIST_REQ_ID: u64 = 0, SENDING_TIME_EPOCH: u64 = 8, MANUAL_ORDER_INDICATOR: u8 = 16,
        SEQ_NUM: u32 = 17, SENDER_ID: [u8; 20] = 21, LOCATION: [u8; 5] = 41, QUOTE_ID: u32 = 46,
        CXL_LINKED_SESSIONS: u8 = 50 | 0xff, QUOTE_ENTRY_CONTROL: u8 = 51 | 0xff,
    } + quote_entries = 6 {
        SECURITY_GROUP: [u8; 6] = 0,
    };
    quote_cancel_by_instrument = 570, 51, 51 {
        PARTY_DETAILS_LIST_REQ_ID: u64 = 0, SENDING_TIME_EPOCH: u64 = 8, MANUAL_ORDER_INDICATOR: u8 = 16,
        SEQ_NUM: u32 = 17, SENDER_ID: [u8; 20] = 21, LOCATION: [u8; 5] = 41, QUOTE_ID: u32 = 46,
        CXL_LINKED_SESSIONS: u8 = 50 | 0xff,
    } + quote_entries = 4 {
        SECURITY_ID: u32 = 0,
    };
    one_sided_ack = 571, 350, 350 {
        SEQ_NUM: u32 = 0, UUID: u64 = 4, TEXT: [u8; 256] = 12, SENDER_ID: [u8; 20] = 268,
        PARTY_DETAILS_LIST_REQ_ID: u64 = 288, TRANSACT_TIME: u64 = 296, SENDING_TIME_EPOCH: u64 = 304,
        QUOTE_REQ_ID: u64 = 312 | 0xffffffffffffffff, LOCATION: [u8; 5] = 320, QUOTE_ID: u32 = 325,
        QUOTE_REJECT_REASON: u16 = 329 | 0xffff, QUOTE_STATUS: u8 = 331, MANUAL_ORDER_INDICATOR: u8 = 332,
        NO_PROCESSED_ENTRIES: u8 = 333, MM_PROTECTION_RESET: u8 = 334, SPLIT_MSG: u8 = 335 | 0xff,
        LIQUIDITY_FLAG: u8 = 336 | 0xff, SHORT_SALE_TYPE: u8 = 337 | 0xff,
        TOT_NO_QUOTE_ENTRIES: u8 = 338 | 0xff, POSS_RETRANS_FLAG: u8 = 339,
        DELAY_TO_TIME: u64 = 340 | 0xffffffffffffffff, QUOTE_ENTRY_OPEN: u8 = 348 | 0xff,
        QUOTE_ENTRY_CONTROL: u8 = 349 | 0xff,
    } + quote_entries = 20 {
        ORDER_ID: u64 = 0 | 0xffffffffffffffff, QUOTE_ENTRY_ID: u32 = 8, QUOTE_SET_ID: u16 = 12,
        SECURITY_ID: u32 = 14, SIDE: u8 = 18, QUOTE_ENTRY_REJECT_REASON: u8 = 19 | 0xff,
    };
}
