//! The card with two Ethernet ports as a [`Bus`], with the frames running alongside.

use crate::Direction;
use crate::cable_model::{Cable, Inputs, Outputs};
use crate::simulator::{ACCESS_CLOCKS, address};
use limitgate_abi::record::Status;
use limitgate_abi::reg;
use limitgate_driver::{Bus, Error, Result};

/// With no beat in or out for this long, the pipeline is empty and every record has been written.
const QUIET_CLOCKS: u64 = 64;
/// Dropping a frame takes a clock for each of its beats, and the buffer holds this many.
const BUFFER_BEATS: u64 = 512;

/// A wipe moves on this far between two polls, so that it ends within the driver's patience as a real one does.
const WIPING_CLOCKS: u64 = 8192;

/// A simulated card in an Ethernet cable. Its clock runs only while it is used.
pub struct CableCard {
    model: Cable,
    pins: Inputs,
    clock: u64,
    /// The last clock in which a beat went in, or was offered on the way out.
    busy_at: u64,
    /// From the firm to the exchange.
    pub outbound: Direction,
    /// From the exchange to the firm.
    pub inbound: Direction,
}

impl Default for CableCard {
    fn default() -> Self {
        let (pins, outbound, inbound) = Default::default();
        let mut card = Self { model: Cable::new(), pins, clock: 0, busy_at: 0, outbound, inbound };
        card.reset();
        card
    }
}

impl CableCard {
    /// Holds reset for one clock. Frames flow on through it.
    pub fn reset(&mut self) {
        self.pins = Inputs { reset: true, ..Inputs::default() };
        self.tick();
        self.pins.reset = false;
    }

    /// Clocks so far. A frame that is queued now begins to go in at this one.
    pub fn clock(&self) -> u64 {
        self.clock
    }

    /// Runs for some clocks.
    pub fn run(&mut self, clocks: u64) {
        for _ in 0..clocks {
            self.tick();
        }
    }

    /// Runs until every frame that was queued has left or been dropped.
    pub fn drain(&mut self) {
        let start = self.clock;
        while self.outbound.is_waiting() || self.inbound.is_waiting() {
            self.tick();
        }
        let quiet = QUIET_CLOCKS + BUFFER_BEATS.min(self.clock - start);
        while self.clock < self.busy_at + quiet {
            self.tick();
        }
    }

    fn tick(&mut self) -> Outputs {
        (self.pins.from_firm, self.pins.exchange_ready) = self.outbound.drive();
        (self.pins.from_exchange, self.pins.firm_ready) = self.inbound.drive();
        let (pins, outputs) = (self.pins, self.model.tick(&self.pins));
        if outputs.to_exchange.valid && pins.exchange_ready {
            self.outbound.take(outputs.to_exchange, self.clock);
        }
        if outputs.to_firm.valid && pins.firm_ready {
            self.inbound.take(outputs.to_firm, self.clock);
        }
        if [pins.from_firm, pins.from_exchange, outputs.to_exchange, outputs.to_firm]
            .iter()
            .any(|beat| beat.valid)
        {
            self.busy_at = self.clock;
        }
        self.pins.awvalid &= !outputs.awready;
        self.pins.wvalid &= !outputs.wready;
        self.pins.arvalid &= !outputs.arready;
        self.clock += 1;
        outputs
    }

    fn until(&mut self, done: fn(&Outputs) -> bool) -> Result<Outputs> {
        (0..ACCESS_CLOCKS).map(|_| self.tick()).find(done).ok_or(Error::Timeout("a register access"))
    }
}

impl Bus for CableCard {
    fn read(&mut self, offset: usize) -> Result<u32> {
        (self.pins.address, self.pins.arvalid) = (address(offset)?, true);
        let word = self.until(|outputs| outputs.rvalid)?.rdata;
        if offset == reg::STATUS && !Status::from_words([word]).ready {
            self.run(WIPING_CLOCKS);
        }
        Ok(word)
    }

    fn write(&mut self, offset: usize, value: u32) -> Result<()> {
        self.pins =
            Inputs { address: address(offset)?, wdata: value, awvalid: true, wvalid: true, ..self.pins };
        self.until(|outputs| outputs.bvalid).map(drop)
    }
}
