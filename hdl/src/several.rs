//! An array of blocks or signals whose length is a parameter. The standard library gives such an array no default.

use rust_hdl::prelude::*;
use std::ops::{Index, IndexMut};

pub struct Several<B, const COUNT: usize>([B; COUNT]);

impl<B: Default, const COUNT: usize> Default for Several<B, COUNT> {
    fn default() -> Self {
        Self(std::array::from_fn(|_| B::default()))
    }
}

impl<B, const COUNT: usize> Index<usize> for Several<B, COUNT> {
    type Output = B;

    fn index(&self, place: usize) -> &B {
        &self.0[place]
    }
}

impl<B, const COUNT: usize> IndexMut<usize> for Several<B, COUNT> {
    fn index_mut(&mut self, place: usize) -> &mut B {
        &mut self.0[place]
    }
}

impl<B: Block, const COUNT: usize> Logic for Several<B, COUNT> {
    fn update(&mut self) {}
}

impl<B: Block, const COUNT: usize> Block for Several<B, COUNT> {
    fn connect_all(&mut self) {
        self.0.connect_all();
    }

    fn update_all(&mut self) {
        self.0.update_all();
    }

    fn has_changed(&self) -> bool {
        self.0.has_changed()
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        self.0.accept(name, probe);
    }
}
