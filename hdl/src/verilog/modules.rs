//! Prints each distinct block of a design as one Verilog module.
//!
//! A register is printed inside the module that owns it, as `NAME_d` and `NAME_q`. Every memory
//! is an instance of one module with parameters.

use super::logic::{FIRST_IN_HEX, Printer, snake_case};
use super::sources::{Numbers, Sources};
use super::tree::{Instance, Net};
use rust_hdl::prelude::AtomKind;
use std::collections::BTreeMap;

/// The names of rust-hdl's own two blocks.
const REGISTER: &str = "DFF";
const MEMORY: &str = "RAM";

const MEMORY_MODULE: &str = "\
// A block memory with one read port and one write port. Read latency 1.
// The core never uses what it reads from an address in the clock that writes to it.
module PREFIX_ram #(
    parameter WIDTH = 1,
    parameter ADDRESS_BITS = 1
) (
    input  wire clock,
    input  wire [ADDRESS_BITS-1:0] read_address,
    output reg  [WIDTH-1:0] read_data,
    input  wire [ADDRESS_BITS-1:0] write_address,
    input  wire [WIDTH-1:0] write_data,
    input  wire write_enable
);
    reg [WIDTH-1:0] mem [0:(1 << ADDRESS_BITS)-1];

    always @(posedge clock) read_data <= mem[read_address];
    always @(posedge clock) if (write_enable) mem[write_address] <= write_data;
endmodule
";

/// All the modules of a design, the top one first. Their names begin with `top_name`.
pub fn print(top: &Instance, top_type: &str, top_name: &str, numbers: &Numbers) -> String {
    let sources = Sources::read(numbers);
    let mut design = Design { sources: &sources, top_name, uses: Vec::new() };
    design.list(top_type, top);
    let firsts = design
        .uses
        .iter()
        .filter(|&&(kind, instance)| std::ptr::eq(design.first_like(kind, instance), instance));
    let modules: Vec<_> = firsts.map(|(kind, instance)| design.module(kind, instance)).collect();
    let text = modules.join("\n");
    let has_memory = text.contains(&format!("{top_name}_ram #("));
    if has_memory { format!("{text}\n{}", MEMORY_MODULE.replace("PREFIX", top_name)) } else { text }
}

struct Design<'a> {
    sources: &'a Sources,
    top_name: &'a str,
    /// Every instance of one of our own blocks, with the name of its type. The top one is first.
    uses: Vec<(&'a str, &'a Instance)>,
}

fn plain(name: &str) -> String {
    name.replace('$', "_")
}

fn range(width: usize) -> String {
    if width == 1 { String::new() } else { format!("[{}:0] ", width - 1) }
}

fn comment(doc: &str) -> String {
    if doc.trim().is_empty() { String::new() } else { format!("    // {}\n", doc.trim()) }
}

/// Two instances of a generic block are the same module only if their nets have the same widths.
fn same_widths(one: &Instance, other: &Instance) -> bool {
    one.nets.iter().map(|net| net.width).eq(other.nets.iter().map(|net| net.width))
        && one.children.len() == other.children.len()
        && one.children.iter().zip(&other.children).all(|(one, other)| same_widths(one, other))
}

impl<'a> Design<'a> {
    fn list(&mut self, kind: &'a str, instance: &'a Instance) {
        self.uses.push((kind, instance));
        for child in &instance.children {
            match self.sources.field(kind, &child.name).type_name.as_str() {
                REGISTER | MEMORY => {}
                child_kind => self.list(child_kind, child),
            }
        }
    }

    fn instances(&self, kind: &str) -> impl Iterator<Item = &'a Instance> {
        self.uses.iter().filter(move |(other, _)| *other == kind).map(|&(_, instance)| instance)
    }

    /// The instance whose module serves this one too.
    fn first_like(&self, kind: &str, instance: &'a Instance) -> &'a Instance {
        self.instances(kind).find(|other| same_widths(other, instance)).unwrap_or(instance)
    }

    /// A block that comes in several widths has the name of its first instance in each module's name.
    fn module_name(&self, kind: &str, instance: &'a Instance) -> String {
        let name = format!("{}_{}", self.top_name, snake_case(kind));
        if std::ptr::eq(instance, self.uses[0].1) {
            self.top_name.into()
        } else if self.instances(kind).all(|other| same_widths(other, instance)) {
            name
        } else {
            let first = self.first_like(kind, instance);
            let is_namesake = |other: &&Instance| other.name == first.name && !same_widths(other, first);
            let earlier =
                self.instances(kind).take_while(|other| !std::ptr::eq(*other, first)).filter(is_namesake);
            let count = Some(earlier.count()).filter(|&count| count > 0).map(|count| format!("_{count}"));
            format!("{name}_{}{}", plain(&first.name), count.unwrap_or_default())
        }
    }

    /// Whether the block's instances differ in their constants, which must then be parameters.
    fn has_parameters(&self, kind: &str, instance: &Instance) -> bool {
        let values = |of: &Instance| of.constants().map(|net| net.value.clone()).collect::<Vec<_>>();
        self.instances(kind).any(|other| values(other) != values(instance))
    }

    fn module(&self, kind: &str, instance: &'a Instance) -> String {
        let declaration = self.sources.declaration(kind);
        let of_children = instance.children.iter().flat_map(|child| {
            child
                .nets
                .iter()
                .map(move |net| (plain(&format!("{}${}", child.name, net.name)), net.descriptor.clone()))
        });
        let types: BTreeMap<_, _> = instance
            .nets
            .iter()
            .map(|net| (plain(&net.name), net.descriptor.clone()))
            .chain(of_children)
            .collect();
        let mut logic = Printer::new(&declaration.numbers, &types);
        logic.statements(&instance.logic);

        assert!(!declaration.doc.is_empty(), "{kind} needs a doc comment, to head its module");
        let header: String =
            declaration.doc.iter().map(|line| format!("// {line}").trim_end().to_owned() + "\n").collect();
        let (registers, others): (Vec<_>, Vec<_>) = instance
            .children
            .iter()
            .partition(|child| self.sources.field(kind, &child.name).type_name == REGISTER);
        let sections = [
            self.constants(kind, instance, &logic.used),
            self.locals(kind, instance),
            self.registers(kind, &registers),
            others.iter().map(|child| self.child(kind, child, &logic.links)).collect::<Vec<_>>().join("\n"),
            format!("    always @(*) begin\n{}    end\n", logic.text),
        ];
        let body: Vec<_> = sections.into_iter().filter(|section| !section.is_empty()).collect();
        let (name, ports) = (self.module_name(kind, instance), self.ports(kind, instance, &logic.links));
        format!("{header}module {name} (\n{ports}\n);\n{}endmodule\n", body.join("\n"))
    }

    fn doc(&self, kind: &str, name: &str) -> String {
        // The elements of an array share one comment.
        let is_later_element =
            name.rsplit_once('$').and_then(|(_, index)| index.parse::<usize>().ok()) > Some(0);
        if is_later_element { String::new() } else { comment(&self.sources.field(kind, name).doc) }
    }

    fn ports(&self, kind: &str, instance: &Instance, links: &[[String; 2]]) -> String {
        let port = |net: &Net| {
            let name = plain(&net.name);
            let direction = match net.kind {
                AtomKind::InputParameter => "input  wire",
                _ if links.iter().any(|ends| ends.contains(&name)) => "output wire",
                _ => "output reg ",
            };
            format!("{}    {direction} {}{name}", self.doc(kind, &net.name), range(net.width))
        };
        instance.nets.iter().filter(|net| net.is_port()).map(port).collect::<Vec<_>>().join(",\n")
    }

    fn constants(&self, kind: &str, instance: &Instance, used: &Numbers) -> String {
        let keyword = if self.has_parameters(kind, instance) { "parameter" } else { "localparam" };
        let numbers = used.iter().map(|(name, number)| {
            let value = match number.value {
                value if value > u32::MAX as usize => format!("64'h{value:x}"),
                value if value as u128 >= FIRST_IN_HEX || name.starts_with("REG_") => format!("'h{value:x}"),
                value => value.to_string(),
            };
            format!("{}    localparam {name} = {value};\n", comment(&number.doc))
        });
        let tables = instance.constants().map(|net| {
            format!(
                "{}    {keyword} {}{} = {};\n",
                self.doc(kind, &net.name),
                range(net.width),
                plain(&net.name),
                net.value
            )
        });
        numbers.chain(tables).collect()
    }

    fn locals(&self, kind: &str, instance: &Instance) -> String {
        let locals = instance.nets.iter().filter(|net| net.kind == AtomKind::LocalSignal);
        locals
            .map(|net| {
                format!("{}    reg {}{};\n", self.doc(kind, &net.name), range(net.width), plain(&net.name))
            })
            .collect()
    }

    fn registers(&self, kind: &str, registers: &[&Instance]) -> String {
        let (mut declared, mut clocked) = (String::new(), String::new());
        for register in registers {
            let (name, range) = (plain(&register.name), range(register.net("q").width));
            declared +=
                &format!("{}    reg {range}{name}_d, {name}_q = 0;\n", self.doc(kind, &register.name));
            clocked += &format!("        {name}_q <= {name}_d;\n");
        }
        if registers.is_empty() {
            declared
        } else {
            format!("{declared}\n    always @(posedge clock) begin\n{clocked}    end\n")
        }
    }

    /// The nets that reach a child, and its instance.
    fn child(&self, kind: &str, child: &'a Instance, links: &[[String; 2]]) -> String {
        let (name, child_kind) =
            (plain(&child.name), self.sources.field(kind, &child.name).type_name.as_str());
        let (mut nets, mut connections) = (self.doc(kind, &child.name), Vec::new());
        connections.extend(child.nets.iter().any(Net::is_clock).then(|| "        .clock(clock)".to_owned()));
        for port in child.nets.iter().filter(|net| net.is_port() && !net.is_clock()) {
            let own = format!("{name}_{}", plain(&port.name));
            let linked = links.iter().filter(|ends| ends.contains(&own)).flatten().find(|&end| *end != own);
            if linked.is_none() {
                let keyword = if port.kind == AtomKind::InputParameter { "reg " } else { "wire" };
                nets += &format!("    {keyword} {}{own};\n", range(port.width));
            }
            connections.push(format!("        .{}({})", plain(&port.name), linked.unwrap_or(&own)));
        }
        format!(
            "{nets}    {} {name} (\n{}\n    );\n",
            self.child_module(child_kind, child),
            connections.join(",\n")
        )
    }

    /// The name of a child's module, with any parameters.
    fn child_module(&self, kind: &str, child: &'a Instance) -> String {
        if kind == MEMORY {
            let [width, address_bits] = ["read_data", "read_address"].map(|port| child.net(port).width);
            return format!("{}_ram #(.WIDTH({width}), .ADDRESS_BITS({address_bits}))", self.top_name);
        }
        let name = self.module_name(kind, child);
        if !self.has_parameters(kind, child) {
            return name;
        }
        let values: Vec<_> =
            child.constants().map(|net| format!("        .{}({})", plain(&net.name), net.value)).collect();
        format!("{name} #(\n{}\n    )", values.join(",\n"))
    }
}
