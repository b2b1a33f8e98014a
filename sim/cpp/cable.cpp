// The C side of src/cable_model.rs, whose structs these must match.
#include "Vcable.h"
#include <cstdint>
#include <memory>

struct Beat {
    uint64_t data;
    uint8_t keep;
    bool last, bad, valid;
};

struct CableInputs {
    Beat from_firm, from_exchange;
    uint32_t address, wdata;
    bool reset, awvalid, wvalid, arvalid, exchange_ready, firm_ready;
};

struct CableOutputs {
    Beat to_exchange, to_firm;
    uint32_t rdata;
    bool awready, wready, bvalid, arready, rvalid;
};

struct Cable {
    VerilatedContext context;
    std::unique_ptr<Vcable> top;
};

extern "C" Cable *limitgate_cable_new() {
    auto *cable = new Cable;
    cable->context.threads(1);
    // Memories start with junk, as after a reset they may in hardware.
    cable->context.randReset(2);
    cable->context.randSeed(1);
    cable->top = std::make_unique<Vcable>(&cable->context);
    return cable;
}

extern "C" void limitgate_cable_free(Cable *cable) {
    Verilated::threadContextp(&cable->context);
    cable->top->final();
    delete cable;
}

#define DRIVE(port, beat) \
    top.port##_tdata = beat.data, top.port##_tkeep = beat.keep, top.port##_tlast = beat.last, \
    top.port##_tuser = beat.bad, top.port##_tvalid = beat.valid
#define SAMPLE(port) \
    Beat{top.port##_tdata, top.port##_tkeep, bool(top.port##_tlast), bool(top.port##_tuser), bool(top.port##_tvalid)}

// Drives the inputs, samples the outputs as the rising edge will see them, then takes that edge.
extern "C" void limitgate_cable_tick(Cable *cable, const CableInputs *in, CableOutputs *out) {
    Vcable &top = *cable->top;
    DRIVE(s_axis_firm, in->from_firm);
    DRIVE(s_axis_exchange, in->from_exchange);
    top.m_axis_exchange_tready = in->exchange_ready;
    top.m_axis_firm_tready = in->firm_ready;
    top.reset = in->reset;
    top.s_axil_wstrb = 0xf;
    top.s_axil_bready = top.s_axil_rready = 1;
    top.s_axil_awaddr = top.s_axil_araddr = in->address;
    top.s_axil_wdata = in->wdata;
    top.s_axil_awvalid = in->awvalid;
    top.s_axil_wvalid = in->wvalid;
    top.s_axil_arvalid = in->arvalid;
    top.clock = 0;
    top.eval();
    out->to_exchange = SAMPLE(m_axis_exchange);
    out->to_firm = SAMPLE(m_axis_firm);
    out->rdata = top.s_axil_rdata;
    out->awready = top.s_axil_awready;
    out->wready = top.s_axil_wready;
    out->bvalid = top.s_axil_bvalid;
    out->arready = top.s_axil_arready;
    out->rvalid = top.s_axil_rvalid;
    top.clock = 1;
    top.eval();
}
