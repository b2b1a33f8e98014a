// The C side of src/model.rs, whose structs these must match.
#include "Vcore.h"
#include "verilated_vcd_c.h"
#include <cstdint>
#include <memory>

struct Inputs {
    uint32_t event[4];
    uint64_t ilink_data, mdp_data;
    uint32_t awaddr, wdata, araddr;
    uint8_t ilink_keep, mdp_keep;
    bool reset, awvalid, wvalid, arvalid, event_valid, answer_ready, ilink_last, ilink_valid, ilink_out_ready, mdp_last, mdp_valid;
};

struct Outputs {
    uint64_t answer, ilink_data;
    uint32_t rdata;
    uint8_t ilink_keep, ilink_user;
    bool awready, wready, bvalid, arready, rvalid, event_ready, answer_valid, ilink_in_ready, ilink_last, ilink_valid, mdp_ready;
};

struct Model {
    VerilatedContext context;
    std::unique_ptr<Vcore> core;
    std::unique_ptr<VerilatedVcdC> wave;
    uint64_t picoseconds = 0;

    void half_clock(bool level) {
        core->clock = level;
        core->eval();
        if (wave) wave->dump(picoseconds += 3200);
    }
};

extern "C" Model *limitgate_core_new(const char *wave) {
    auto *model = new Model;
    model->context.threads(1);
    // Memories start with junk, as after a reset they may in hardware.
    model->context.randReset(2);
    model->context.randSeed(1);
    model->context.traceEverOn(wave != nullptr);
    model->core = std::make_unique<Vcore>(&model->context);
    if (wave) {
        model->wave = std::make_unique<VerilatedVcdC>();
        model->core->trace(model->wave.get(), 99);
        model->wave->open(wave);
    }
    return model;
}

extern "C" void limitgate_core_free(Model *model) {
    // Verilator's destructors use the thread's context, and the model may have changed threads.
    Verilated::threadContextp(&model->context);
    model->wave.reset();
    model->core->final();
    delete model;
}

// Drives the inputs, samples the outputs as the rising edge will see them, then takes that edge.
extern "C" void limitgate_core_tick(Model *model, const Inputs *in, Outputs *out) {
    Vcore &core = *model->core;
    for (int word = 0; word < 4; word++) core.s_axis_event_tdata[word] = in->event[word];
    core.s_axil_wstrb = 0xf;
    core.s_axil_bready = core.s_axil_rready = 1;
    core.s_axis_ilink_tdata = in->ilink_data;
    core.s_axis_mdp_tdata = in->mdp_data;
    core.s_axil_awaddr = in->awaddr;
    core.s_axil_wdata = in->wdata;
    core.s_axil_araddr = in->araddr;
    core.s_axis_ilink_tkeep = in->ilink_keep;
    core.s_axis_mdp_tkeep = in->mdp_keep;
    core.reset = in->reset;
    core.s_axil_awvalid = in->awvalid;
    core.s_axil_wvalid = in->wvalid;
    core.s_axil_arvalid = in->arvalid;
    core.s_axis_event_tvalid = in->event_valid;
    core.m_axis_answer_tready = in->answer_ready;
    core.s_axis_ilink_tlast = in->ilink_last;
    core.s_axis_ilink_tvalid = in->ilink_valid;
    core.m_axis_ilink_tready = in->ilink_out_ready;
    core.s_axis_mdp_tlast = in->mdp_last;
    core.s_axis_mdp_tvalid = in->mdp_valid;
    model->half_clock(false);
    out->answer = core.m_axis_answer_tdata;
    out->ilink_data = core.m_axis_ilink_tdata;
    out->rdata = core.s_axil_rdata;
    out->ilink_keep = core.m_axis_ilink_tkeep;
    out->ilink_user = core.m_axis_ilink_tuser;
    out->awready = core.s_axil_awready;
    out->wready = core.s_axil_wready;
    out->bvalid = core.s_axil_bvalid;
    out->arready = core.s_axil_arready;
    out->rvalid = core.s_axil_rvalid;
    out->event_ready = core.s_axis_event_tready;
    out->answer_valid = core.m_axis_answer_tvalid;
    out->ilink_in_ready = core.s_axis_ilink_tready;
    out->ilink_last = core.m_axis_ilink_tlast;
    out->ilink_valid = core.m_axis_ilink_tvalid;
    out->mdp_ready = core.s_axis_mdp_tready;
    model->half_clock(true);
}
