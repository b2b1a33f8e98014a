"""The faults that mutate.py plants, each with the check that must catch it."""

# ruff: noqa: E501
from typing import NamedTuple


class Fault(NamedTuple):
    name: str
    check: str
    module: str
    old: str
    new: str


# fmt: off
FAULTS = [
    Fault("<= for < in a compare", "cocotb", "compare", "{1'd0, right[31:0]}", "{1'd0, right[31:0]} - 33'd1"),
    Fault("an unsigned compare", "cocotb", "compare", "SIGN = 'h80000000", "SIGN = 0"),
    Fault("the low half decides alone", "cocotb", "compare", "(halves_q[HALVES_HIGH_SAME_LSB] && ", "("),
    Fault("a lock needs only half a price", "core", "compare", " && halves_q[HALVES_LOW_SAME_LSB]", ""),
    Fault("events read the wrong bank", "cocotb", "table", "live_q ^ peek", "~live_q ^ peek"),
    Fault("the host writes the live bank", "banks", "table", "= ~live_q", "= live_q"),
    Fault("a store past the table wraps", "core", "table", "(KEY_BITS - 1)", "KEY_BITS"),
    Fault("a store keeps old wire limits", "core", "table", "(store || store_wire)", "store_wire"),
    Fault("a reset leaves the table", "cocotb", "table", "value_d = 0;", ""),
    Fault("a far slot wraps", "verdicts", "judge", "known = (address >> KEY_BITS) == 0", "known = 1"),
    Fault("an order with no units is judged", "verdicts", "judge", "no_units = no_units2_q", "no_units = 0"),
    Fault("a rejudge reads a stale quote", "verdicts", "judge", "rejudge1_q && collided1_q", "0"),
    Fault("options ignore a limit bid", "core", "judge", "(offered_q | bid_q)", "offered_q"),
    Fault("the kill switch is ignored", "core", "planner", "if (killed)", "if (0)"),
    Fault("the watchdog is ignored", "cocotb", "planner", "if (stale)", "if (0)"),
    Fault("a trade may be passive", "core", "planner", "passive = is_order && ", "passive = "),
    Fault("the kill switch springs back", "stream", "guard", "(thrown_q && ~release_kill)", "0"),
    Fault("the watchdog never runs down", "cocotb", "guard", "BUT_ONE) && live_q", "BUT_ONE) && ~live_q"),
    Fault("a dropped valid", "stream", "outlet", "answered || backlog_q", "answered"),
    Fault("one event too many is admitted", "core", "outlet", "owed < LAST_PLACE", "owed <= LAST_PLACE"),
    Fault("back-pressure is ignored", "core", "outlet", "tvalid && tready", "tvalid"),
    Fault("a lock's end is not reported", "core", "locks", "was2_q != lock2_q", "was2_q < lock2_q"),
    Fault("two quotes in a row confuse the locks", "core", "locks", "if (collided1_q)", "if (0)"),
    Fault("the queue is never full", "core", "queue_reports", "~|((~held) >> 1)", "0"),
    Fault("overflow is not flagged", "core", "queue_reports", "dropped_d = 1'b1", "dropped_d = 1'b0"),
    Fault("a partial write acts", "cocotb", "axi_lite_port", "&bus_wstrb", "|bus_wstrb"),
    Fault("a write's response does not wait", "stream", "axi_lite_port", " && bus_bready", ""),
    Fault("read data does not hold", "stream", "axi_lite_port", "if (~r_step_q[READ_STEPS - 1])", "if (1)"),
    Fault("a beat is taken but not given", "order_path", "ilink", "= to_tready && flowing", "= to_tready"),
    Fault("a byte is altered", "order_path", "ilink", "to_tdata = from_tdata", "to_tdata = from_tdata | 1"),
    Fault("a short frame passes", "order_path", "ilink", "|| (from_tkeep != last_keep_q)", ""),
    Fault("a frame keeps the last one's verdict", "order_path", "ilink", "is_decided_d = 1'b0", "is_decided_d = is_decided_q"),
    Fault("the stop price is read a byte late", "cable", "reader", "TO_NEW_STOP = 60", "TO_NEW_STOP = 61"),
    Fault("a refused order is not rewritten", "cable", "editor", " && refuses)", " && 0)"),
    Fault("a retransmission keeps its own bytes", "cable", "editor", "repeated_lanes = from[MARKED_OLD_LSB +: 8]", "repeated_lanes = 0"),
    Fault("a rewrite spoils the checksum", "cable", "sites", "LESS_THE_EDIT = 'h79ff", "LESS_THE_EDIT = 'h79fe"),
    Fault("a checksum is never mended", "cable", "corrector", "= differ_q[4]", "= 0"),
    Fault("a frame past the cap is not dropped", "cable", "frame_buffer", " && ~is_dropped", ""),
    Fault("every segment is cut through", "cable", "front", " || plan[FRAME_PLAN_IS_DATA_LSB]", ""),
    Fault("a bad frame leaves good", "cable", "frame_buffer", "from[FRAME_BEAT_BAD_LSB] || is_cut", "is_cut"),
    Fault("a resent frame is cut through", "cable_path", "front", " && ~plan[FRAME_PLAN_HAS_OLD_LSB]", ""),
    Fault("a fragment is read as a segment", "cable_path", "sorter", " && ~|fields[FIELDS_FRAGMENT_LSB +: 14]", ""),
    Fault("an unlisted flow passes", "cable_path", "sorter", "= TALLY_UNLISTED", "= 0"),
    Fault("a wrong checksum moves the stream on", "cable_path", "soundness", "adds_up_q && intact_q", "intact_q"),
    Fault("a sender may run ahead", "cable_path", "connections", "spare[SIGN_BIT]", "0"),
    Fault("a stray SYN takes over", "cable_path", "connections", "(own_q[CONNECTION_IS_ACCEPTED_LSB] ||", "(1 ||"),
    Fault("a damaged packet is no loss", "cable_path", "feed_tap", "has_ended_q && was_bad_q", "0"),
    Fault("an allowance has no end", "cable_path", "counters_first", "is_over4_d = spare[SIGN_BIT]", "is_over4_d = 0"),
    Fault("swapped cables pass orders", "cable_path", "inbound", " && is_barred_q", " && 0"),
    Fault("the FCS is not checked", "versa", "gmii_receiver", "(sum_q != RESIDUE)", "0"),
    Fault("a bad frame gets a good FCS", "versa", "gmii_sender", "else if (is_bad_q)", "else if (0)"),
]
# fmt: on
