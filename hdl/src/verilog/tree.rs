//! Collects a rust-hdl design as a tree of instances.

use rust_hdl::core::ast::VerilogBlock;
use rust_hdl::prelude::*;

/// A port, a local signal or a constant.
pub struct Net {
    /// As rust-hdl spells it, with `$` after an interface's name and before an array's index.
    pub name: String,
    pub kind: AtomKind,
    pub width: usize,
    pub descriptor: TypeDescriptor,
    /// The value of a constant, as a Verilog literal.
    pub value: String,
}

impl Net {
    pub fn is_port(&self) -> bool {
        self.kind.is_parameter()
    }

    pub fn is_clock(&self) -> bool {
        self.name.ends_with("clock")
    }
}

/// One use of a block.
pub struct Instance {
    /// The field of the parent that holds it.
    pub name: String,
    pub nets: Vec<Net>,
    pub children: Vec<Instance>,
    /// Empty for a register or a memory.
    pub logic: VerilogBlock,
}

impl Instance {
    /// Builds a block, and runs rust-hdl's checks for undriven signals and logic loops on it.
    pub fn of<B: Block + Default>() -> Self {
        let (mut top, mut collector) = (B::default(), Collector::default());
        top.connect_all();
        check_all(&top).expect("the design is fully connected and has no logic loop");
        top.accept("top", &mut collector);
        collector.open.pop().expect("the top block was visited")
    }

    /// The net of this name.
    pub fn net(&self, name: &str) -> &Net {
        self.nets.iter().find(|net| net.name == name).expect("registers and memories have fixed ports")
    }

    pub fn constants(&self) -> impl Iterator<Item = &Net> {
        self.nets.iter().filter(|net| net.kind == AtomKind::Constant)
    }
}

#[derive(Default)]
struct Collector {
    /// The instance being visited, after its ancestors.
    open: Vec<Instance>,
    interfaces: Vec<String>,
}

impl Probe for Collector {
    fn visit_start_scope(&mut self, name: &str, block: &dyn Block) {
        let logic = match block.hdl() {
            Verilog::Combinatorial(statements) => statements,
            _ => Vec::new(),
        };
        self.open.push(Instance { name: name.into(), nets: Vec::new(), children: Vec::new(), logic });
    }

    fn visit_start_namespace(&mut self, name: &str, _: &dyn Block) {
        self.interfaces.push(name.into());
    }

    fn visit_atom(&mut self, name: &str, signal: &dyn Atom) {
        let name = self.interfaces.iter().map(String::as_str).chain([name]).collect::<Vec<_>>().join("$");
        self.open.last_mut().expect("a signal belongs to a block").nets.push(Net {
            name,
            kind: signal.kind(),
            width: signal.bits(),
            descriptor: signal.descriptor(),
            value: format!("{:x}", signal.verilog()),
        });
    }

    fn visit_end_namespace(&mut self, _: &str, _: &dyn Block) {
        self.interfaces.pop();
    }

    fn visit_end_scope(&mut self, _: &str, _: &dyn Block) {
        if self.open.len() > 1 {
            let child = self.open.pop();
            self.open.last_mut().expect("the parent is open").children.extend(child);
        }
    }
}
