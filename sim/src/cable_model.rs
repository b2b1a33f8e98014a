//! The Verilated `limitgate_wire`, through `cpp/cable.cpp`. No pointer leaves this module.
#![allow(unsafe_code)]

use crate::model::alone;
use std::ffi::c_void;

/// The pins of one stream of frames.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub(crate) struct Beat {
    pub data: u64,
    pub keep: u8,
    pub last: bool,
    pub bad: bool,
    pub valid: bool,
}

#[repr(C)]
#[derive(Clone, Copy, Default)]
pub(crate) struct Inputs {
    pub from_firm: Beat,
    pub from_exchange: Beat,
    pub address: u32,
    pub wdata: u32,
    pub reset: bool,
    pub awvalid: bool,
    pub wvalid: bool,
    pub arvalid: bool,
    pub exchange_ready: bool,
    pub firm_ready: bool,
}

#[repr(C)]
#[derive(Clone, Copy, Default)]
pub(crate) struct Outputs {
    pub to_exchange: Beat,
    pub to_firm: Beat,
    pub rdata: u32,
    pub awready: bool,
    pub wready: bool,
    pub bvalid: bool,
    pub arready: bool,
    pub rvalid: bool,
}

unsafe extern "C" {
    fn limitgate_cable_new() -> *mut c_void;
    fn limitgate_cable_free(model: *mut c_void);
    fn limitgate_cable_tick(model: *mut c_void, inputs: &Inputs, outputs: &mut Outputs);
}

pub(crate) struct Cable(*mut c_void);

impl Cable {
    pub fn new() -> Self {
        // SAFETY: the call takes nothing, and returns a model that we own.
        Self(alone(|| unsafe { limitgate_cable_new() }))
    }

    /// One clock; returns the outputs as they were just before its rising edge.
    pub fn tick(&mut self, inputs: &Inputs) -> Outputs {
        let mut outputs = Outputs::default();
        // SAFETY: the model is live and ours alone, and both structs match `cpp/cable.cpp`.
        unsafe { limitgate_cable_tick(self.0, inputs, &mut outputs) };
        outputs
    }
}

impl Drop for Cable {
    fn drop(&mut self) {
        // SAFETY: the model came from `limitgate_cable_new`, and is freed once.
        alone(|| unsafe { limitgate_cable_free(self.0) });
    }
}
