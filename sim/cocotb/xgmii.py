"""The 10 Gb/s MAC against cocotbext-eth, which sends to its receiver and checks what its sender gives."""

import itertools
import random

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles
from cocotbext.eth import XgmiiFrame, XgmiiSink, XgmiiSource

# The design counts clocks, so any period serves. One picosecond is 200 parts in a million of this one.
PERIOD = 5000
LOCAL_FAULT, REMOTE_FAULT, ERROR = 1, 2, 0xFE
test = cocotb.test(timeout_time=1, timeout_unit="ms")


class Loop:
    async def start(self, dut, period=PERIOD):
        self.dut, self.random = dut, random.Random(period)
        dut.rxd.value, dut.rxc.value = 0x0707070707070707, 0xFF
        Clock(dut.receive_clock, period, "ps", period_high=PERIOD // 2).start()
        Clock(dut.send_clock, PERIOD, "ps").start()
        await ClockCycles(dut.send_clock, 20)
        self.source = XgmiiSource(dut.rxd, dut.rxc, dut.receive_clock)
        self.sink = XgmiiSink(dut.txd, dut.txc, dut.send_clock)
        await ClockCycles(dut.send_clock, 5)
        return self

    def frames(self, lengths):
        return [XgmiiFrame.from_payload(self.random.randbytes(length)) for length in lengths]

    async def carry(self, frames):
        for frame in frames:
            self.source.send_nowait(frame)
        await self.source.wait()
        await ClockCycles(self.dut.send_clock, 40)
        return [self.sink.recv_nowait() for _ in range(self.sink.count())]

    async def expect_whole(self, frames):
        got = await self.carry(frames)
        assert [bytes(frame) for frame in got] == [bytes(frame) for frame in frames]
        assert not any(frame.ctrl for frame in got)
        return got


def gaps(frames):
    """The bytes between each frame and the next."""
    starts = [frame.sim_time_start * 8 // PERIOD for frame in frames]
    return [b - a - len(frame) for (a, b), frame in zip(itertools.pairwise(starts), frames, strict=False)]


@test
@cocotb.parametrize(period=[PERIOD - 1, PERIOD + 1])
async def a_full_line_passes_whole_with_clocks_200_ppm_apart(dut, period):
    loop = await Loop().start(dut, period)
    lengths = [*range(60, 93), *[1514, 9014, 61, 60] * 8, *[60] * 100]
    got = await loop.expect_whole(loop.frames(lengths))
    assert {frame.start_lane for frame in got} == {0, 4}
    assert min(gaps(got)) >= 5 and abs(sum(gaps(got)) - 12 * (len(got) - 1)) <= 32


@test
async def frames_start_in_either_lane_and_after_the_smallest_gaps(dut):
    loop = await Loop().start(dut)
    for is_offset, length in itertools.product((False, True), range(60, 68)):
        loop.source.force_offset_start, loop.source.enable_dic, loop.source.ifg = is_offset, False, 5
        await loop.expect_whole(loop.frames([length] * 4))


@test
async def a_bad_frame_leaves_bad_and_the_next_is_whole(dut):
    loop = await Loop().start(dut)
    for is_offset, length in itertools.product((False, True), range(60, 68)):
        loop.source.force_offset_start = is_offset
        flipped, wrong_fcs, with_error, good = loop.frames([length] * 4)
        flipped.data[30] ^= 1
        wrong_fcs.data[-1] ^= 0x80
        with_error.normalize()
        with_error.data[40], with_error.ctrl[40] = ERROR, 1
        runt = XgmiiFrame.from_raw_payload(XgmiiFrame.from_payload(bytes(length - 8), 0).data[8:])
        got = await loop.carry([flipped, wrong_fcs, with_error, runt, good])
        assert [frame.check_fcs() for frame in got] == [False] * 4 + [True]
        assert bytes(got[-1]) == bytes(good)


@test
async def a_local_fault_is_answered_with_a_remote_one_and_that_with_idles(dut):
    loop = await Loop().start(dut)
    for fault, answer in ((LOCAL_FAULT, REMOTE_FAULT), (REMOTE_FAULT, None)):
        loop.source.set_seq_os(fault)
        await ClockCycles(dut.send_clock, 20)
        loop.sink.get_os()
        assert await loop.carry(loop.frames([60, 200])) == []
        assert loop.sink.get_os()[0] == answer
        loop.source.set_seq_os(None)
        await ClockCycles(dut.send_clock, 80)
        await loop.expect_whole(loop.frames([60, 200]))
