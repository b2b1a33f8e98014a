"""The core under cocotbext-axi's bus models: an opinion that shares no code with the driver."""

import itertools
import random
import struct

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles
from cocotbext.axi import AxiLiteBus, AxiLiteMaster, AxiResp, AxiStreamBus, AxiStreamSink, AxiStreamSource

ID, STATUS, KILL, CONTROL, LEASE, COMMIT, STORE, BIND, DATA0 = (
    0,
    0x1C,
    0x20,
    0x24,
    0x28,
    0x2C,
    0x30,
    0x38,
    0x40,
)
CLOSED, BELOW, ABOVE, ACCEPT, KILLED, STALE, MALFORMED, UNSUPPORTED = 0, 3, 4, 7, 8, 9, 10, 11
LEAST, GREATEST = -(2**63), 2**63 - 1
test = cocotb.test(timeout_time=2, timeout_unit="ms")


class Bench:
    def __init__(self, dut, seed):
        self.dut, self.random = dut, random.Random(seed)
        Clock(dut.clock, 6400, "ps").start()
        timing = (dut.clock, dut.reset)
        self.bus = AxiLiteMaster(AxiLiteBus.from_prefix(dut, "s_axil"), *timing)
        self.events, self.orders, self.feed = (
            AxiStreamSource(AxiStreamBus.from_prefix(dut, f"s_axis_{name}"), *timing)
            for name in ("event", "ilink", "mdp")
        )
        self.answers, self.passed = (
            AxiStreamSink(AxiStreamBus.from_prefix(dut, f"m_axis_{name}"), *timing)
            for name in ("answer", "ilink")
        )
        writes, reads = self.bus.write_if, self.bus.read_if
        channels = [writes.aw_channel, writes.w_channel, writes.b_channel, reads.ar_channel, reads.r_channel]
        for port in [*channels, self.events, self.answers, self.orders, self.passed]:
            port.set_pause_generator(self.random.random() < 0.4 for _ in itertools.count())
        # The models leave a channel's payload undefined until its first transfer.
        for name in ("axil_awaddr", "axil_wdata", "axil_wstrb", "axil_araddr", "axis_event_tdata"):
            getattr(dut, f"s_{name}").value = 0
        for port, name in itertools.product(("ilink", "mdp"), ("tdata", "tkeep", "tlast")):
            getattr(dut, f"s_axis_{port}_{name}").value = 0

    async def reset(self):
        self.dut.reset.value = 1
        await ClockCycles(self.dut.clock, 2)
        self.dut.reset.value = 0
        for port in (self.events, self.answers, self.orders, self.passed):
            port.clear()
        while not await self.bus.read_dword(STATUS) & 1:
            await ClockCycles(self.dut.clock, 200)

    async def load(self, bands):
        for slot, (low, high) in bands.items():
            await self.bus.write(DATA0, struct.pack("<qqI", low, high, 0b111))
            await self.bus.write_dword(STORE, slot)
        await self.bus.write_dword(COMMIT, 0)
        await self.bus.write_dword(LEASE, 1000)

    def offer(self, orders):
        for tag, (slot, price) in enumerate(orders):
            self.events.send_nowait(struct.pack("<qHHI", price, 0, slot, tag))

    async def judge(self, orders):
        self.offer(orders)
        answers = [struct.unpack("<BBHI", (await self.answers.recv()).tdata) for _ in orders]
        assert [tag for *_, tag in answers] == list(range(len(orders)))
        return [code & 15 for code, *_ in answers]


async def started(dut, seed):
    bench = Bench(dut, seed)
    await bench.reset()
    return bench


@test
async def verdicts_are_right_and_in_order_under_random_stalls(dut):
    bench = await started(dut, 1)
    bands = {
        0: (-5, 5),
        1: (2**32 - 1, 2**32),
        2: (2**31, 2**33),
        512: (-(2**40), -(2**31)),
        1023: (LEAST + 1, GREATEST - 1),
    }
    await bench.load(bands)
    prices = [edge + step for band in bands.values() for edge in band for step in (-1, 0, 1)]
    orders = list(itertools.product(bands, prices))
    bench.random.shuffle(orders)
    expected = [
        BELOW if price < bands[slot][0] else ABOVE if price > bands[slot][1] else ACCEPT
        for slot, price in orders
    ]
    assert await bench.judge([*orders, (3, 0)]) == [*expected, CLOSED]
    await ClockCycles(dut.clock, 20)
    assert bench.answers.empty()


@test
async def a_partial_write_does_nothing_except_to_the_kill_switch(dut):
    bench = await started(dut, 2)
    await bench.load({0: (10, 20)})
    for register, lane, length in itertools.product((COMMIT, LEASE), range(4), (1, 2, 3)):
        if lane + length <= 4:
            assert (await bench.bus.write(register + lane, bytes(length))).resp == AxiResp.SLVERR
            assert await bench.judge([(0, 15)]) == [ACCEPT]
    assert (await bench.bus.write(KILL + 3, b"\0")).resp == AxiResp.OKAY
    await bench.bus.write(CONTROL, b"\2")
    assert await bench.judge([(0, 15)]) == [KILLED]
    await bench.bus.write_dword(CONTROL, 2)
    assert await bench.judge([(0, 15)]) == [ACCEPT]
    await bench.bus.write_dword(LEASE, 0)
    assert await bench.judge([(0, 15)]) == [STALE]


@test
async def a_reset_in_mid_transfer_closes_the_gate_and_leaves_the_ports_working(dut):
    bench = await started(dut, 3)
    for clocks in (2, 5, 9):
        await bench.load({0: (10, 20)})
        assert await bench.judge([(0, 15)]) == [ACCEPT]
        bench.offer([(0, 15)] * 30)
        bench.orders.send_nowait(new_order(15))
        bench.bus.init_write(COMMIT, bytes(4))
        bench.bus.init_read(STATUS, 4)
        await ClockCycles(dut.clock, clocks)
        await bench.reset()
        assert bench.answers.empty() and bench.passed.empty()
        assert await bench.bus.read_dword(ID) == 0x4C474154
        await bench.bus.write_dword(LEASE, 1000)
        for _ in range(2):
            assert await bench.judge([(0, 15)]) == [CLOSED]
            await bench.bus.write_dword(COMMIT, 0)


@test
async def every_unused_address_is_answered_and_reads_zero(dut):
    bench = await started(dut, 4)
    await bench.bus.write(0x100, b"\xff" * 0xF00)
    assert (await bench.bus.read(0x100, 0xF00)).data == bytes(0xF00)
    assert await bench.bus.read_dword(STATUS) == 0b101


def new_order(price, template=514, stop=GREATEST):
    """A day order for security id 0, whose place in the lookup is 0. It is a limit or a stop-limit order."""
    head = struct.pack("<6HqIiB", 128, 0xCAFE, 116, template, 8, 5, price, 1, 0, 1)
    kind = b"2" if stop == GREATEST else b"4"
    return head + struct.pack(
        "<68sq15scB6s", bytes(range(68)), stop, bytes(range(15)), kind, 0, bytes(range(6))
    )


@test
async def frames_pass_unchanged_with_the_verdict_on_the_last_beat(dut):
    bench = await started(dut, 5)
    await bench.load({7: (10, 20)})
    await bench.bus.write(DATA0, struct.pack("<II", 0, 7))
    await bench.bus.write_dword(BIND, 0)
    cases = [
        (new_order(10), ACCEPT),
        (new_order(9), BELOW),
        (new_order(21), ABOVE),
        (new_order(15, stop=10), ACCEPT),
        (new_order(15, stop=9), BELOW),
        (new_order(15, 599), UNSUPPORTED),
        # Its block is too short for a mass quote.
        (new_order(15, 517), MALFORMED),
    ]
    cases += [(new_order(15)[:length], MALFORMED) for length in (1, 24, 41, 127)] + [(new_order(20), ACCEPT)]
    for frame, _ in cases:
        bench.orders.send_nowait(frame)
    for frame, verdict in cases:
        out = await bench.passed.recv(compact=False)
        assert bytes(byte for byte, kept in zip(out.tdata, out.tkeep, strict=True) if kept) == frame
        assert out.tuser[-1] == verdict << 1 | (verdict != ACCEPT)
