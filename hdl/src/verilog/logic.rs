//! Prints a block's statements, and notes the constants that they name.

use super::sources::{Number, Numbers};
use rust_hdl::core::ast::{
    VerilogBlock, VerilogBlockOrConditional as Otherwise, VerilogConditional,
    VerilogExpression as Expression, VerilogLink, VerilogLiteral, VerilogOp, VerilogOpUnary,
    VerilogStatement as Statement,
};
use rust_hdl::prelude::{TypeDescriptor, TypeKind};
use std::collections::BTreeMap;

/// Numbers from here on are masks or codes, and read better in hex.
pub const FIRST_IN_HEX: u128 = 1024;

/// The body of one module's `always @(*)` block, as it is printed.
pub struct Printer<'a> {
    pub text: String,
    /// The constants that the text names.
    pub used: Numbers,
    /// Pairs of nets that are one wire.
    pub links: Vec<[String; 2]>,
    known: &'a Numbers,
    /// The type of every net, by its name in Verilog.
    types: &'a BTreeMap<String, TypeDescriptor>,
    /// The loops that are being unrolled, and the value of each one's index.
    loops: Vec<(String, usize)>,
    depth: usize,
}

/// `AxiLitePort` as `axi_lite_port`.
pub fn snake_case(name: &str) -> String {
    let mut out = String::new();
    for letter in name.chars() {
        out.extend((letter.is_uppercase() && !out.is_empty()).then_some('_'));
        out.push(letter.to_ascii_lowercase());
    }
    out
}

/// A literal's width and value.
fn parts(literal: &VerilogLiteral) -> (usize, u128) {
    let text = format!("{literal:x}");
    let parsed = text
        .split_once("'h")
        .and_then(|(width, digits)| width.parse().ok().zip(u128::from_str_radix(digits, 16).ok()));
    parsed.expect("a literal in a statement is not negative, and has at most 128 bits")
}

fn sized(width: usize, value: u128) -> String {
    match width {
        1 => format!("1'b{value}"),
        _ if value < FIRST_IN_HEX => format!("{width}'d{value}"),
        _ => format!("{width}'h{value:x}"),
    }
}

fn width_of(descriptor: &TypeDescriptor) -> usize {
    match &descriptor.kind {
        TypeKind::Bits(width) | TypeKind::Signed(width) => *width,
        TypeKind::Composite(fields) => fields.iter().map(|field| width_of(&field.kind)).sum(),
        TypeKind::Enum(_) => {
            panic!("the blocks use no enums, and this printer has no names for their values")
        }
    }
}

impl<'a> Printer<'a> {
    pub fn new(known: &'a Numbers, types: &'a BTreeMap<String, TypeDescriptor>) -> Self {
        let (text, used, links, loops) = Default::default();
        Self { text, used, links, known, types, loops, depth: 2 }
    }

    pub fn statements(&mut self, block: &VerilogBlock) {
        block.iter().for_each(|statement| self.statement(statement));
    }

    fn line(&mut self, text: &str) {
        self.text += &format!("{}{text}\n", "    ".repeat(self.depth));
    }

    fn indented(&mut self, block: &VerilogBlock) {
        self.depth += 1;
        self.statements(block);
        self.depth -= 1;
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Assignment(target, Expression::IndexReplace(base, index, bit)) => {
                let (whole, base) = (self.expression(target), self.expression(base));
                assert_eq!(whole, base, "replace_bit changes a net in place");
                let (target, bit) = (self.slice(target, 1, index), self.expression(bit));
                self.line(&format!("{target} = {bit};"));
            }
            Statement::Assignment(target, value) => {
                let (target, value) = (self.expression(target), self.expression(value));
                // Every instance is wired straight to the one clock, which must not pass through logic.
                if target.ends_with("clock") {
                    assert_eq!(value, "clock", "{target} is in another clock domain");
                } else {
                    self.line(&format!("{target} = {value};"));
                }
            }
            Statement::SliceAssignment { base, width, offset, replacement } => {
                let (target, value) = (self.slice(base, *width, offset), self.expression(replacement));
                self.line(&format!("{target} = {value};"));
            }
            Statement::If(conditional) => self.conditional("if", conditional),
            Statement::Match(choice) => {
                let test = self.expression(&choice.test);
                self.line(&format!("case ({test})"));
                self.depth += 1;
                for case in &choice.cases {
                    let label = self.name(&case.condition);
                    self.case(&label, &case.block);
                }
                self.depth -= 1;
                self.line("endcase");
            }
            Statement::Loop(repeat) => {
                for value in repeat.from.as_usize()..repeat.to.as_usize() {
                    self.loops.push((repeat.index.clone(), value));
                    self.statements(&repeat.block);
                    self.loops.pop();
                }
            }
            Statement::Link(links) => {
                for VerilogLink::Forward(link)
                | VerilogLink::Backward(link)
                | VerilogLink::Bidirectional(link) in links
                {
                    let port = link.my_name.trim_start_matches(['.', '$']);
                    let ends =
                        [&link.owner_name, &link.other_name].map(|end| self.name(&format!("{end}${port}")));
                    self.links.push(ends);
                }
            }
            Statement::Comment(text) => self.line(&format!("// {text}")),
            Statement::Macro(block) => self.statements(block),
        }
    }

    /// A case of one assignment stays on one line.
    fn case(&mut self, label: &str, block: &VerilogBlock) {
        if let [only @ (Statement::Assignment(..) | Statement::SliceAssignment { .. })] = &block[..] {
            let start = self.text.len();
            self.statement(only);
            let assignment = self.text.split_off(start);
            return self.line(&format!("{label}: {}", assignment.trim()));
        }
        self.line(&format!("{label}: begin"));
        self.indented(block);
        self.line("end");
    }

    fn conditional(&mut self, opening: &str, conditional: &VerilogConditional) {
        let test = self.expression(&conditional.test);
        self.line(&format!("{opening} ({test}) begin"));
        self.indented(&conditional.then);
        match &conditional.otherwise {
            Otherwise::Conditional(next) => match &**next {
                Statement::If(next) => return self.conditional("end else if", next),
                _ => panic!("rust-hdl follows an else only with a block or an if"),
            },
            Otherwise::Block(block) => {
                self.line("end else begin");
                self.indented(block);
            }
            Otherwise::None => {}
        }
        self.line("end");
    }

    fn expression(&mut self, expression: &Expression) -> String {
        match expression {
            Expression::Signal(name) => self.name(name),
            // Rust's bare integers have no width of their own, and lint would take one for a mistake.
            Expression::Literal(literal) => match parts(literal) {
                (32, value) if value < FIRST_IN_HEX => value.to_string(),
                (32, value) => format!("'h{value:x}"),
                (width, value) => sized(width, value),
            },
            Expression::Cast(inner, width) => match &**inner {
                Expression::Literal(literal) => sized(*width, parts(literal).1),
                other => format!("{{{}'d0, {}}}", width - self.width(other), self.expression(other)),
            },
            Expression::Signed(inner) => format!("$signed({})", self.expression(inner)),
            Expression::Unsigned(inner) => format!("$unsigned({})", self.expression(inner)),
            Expression::Paren(inner) => format!("({})", self.expression(inner)),
            Expression::Binary(left, operator, right) => {
                format!("{} {} {}", self.expression(left), binary(operator), self.expression(right))
            }
            Expression::Unary(operator, inner) => format!("{}{}", unary(operator), self.expression(inner)),
            Expression::Index(base, index) => self.slice(base, 1, index),
            Expression::Slice(base, width, offset) => self.slice(base, *width, offset),
            Expression::IndexReplace(..) => panic!("replace_bit is always a whole statement"),
        }
    }

    /// Of a net or of a part of one, which is all that the blocks widen.
    fn width(&mut self, expression: &Expression) -> usize {
        match expression {
            Expression::Slice(_, width, _) => *width,
            Expression::Signal(name) => width_of(&self.types[&self.name(name)]),
            _ => panic!("bit_cast takes only a net or a part of one"),
        }
    }

    /// A record's field is selected by name, and other bits by their decimal bounds.
    fn slice(&mut self, base: &Expression, width: usize, offset: &Expression) -> String {
        // Verilog cannot select from a selection.
        if let (Expression::Slice(net, _, outer), Expression::Literal(inner)) = (base, &self.constant(offset))
            && let Expression::Literal(outer) = &**outer
        {
            let low = (outer.as_usize() + inner.as_usize()) as u32;
            return self.slice(net, width, &Expression::Literal(low.into()));
        }
        let base = self.expression(base);
        assert!(!base.ends_with(']'), "a part of {base} must begin at a literal place");
        let offset = match offset {
            Expression::Literal(literal) => {
                let low = literal.as_usize();
                match self.field(&base, low, width) {
                    Some(field) => field,
                    None if width == 1 => low.to_string(),
                    None => return format!("{base}[{}:{low}]", low + width - 1),
                }
            }
            computed => self.expression(computed),
        };
        if width == 1 { format!("{base}[{offset}]") } else { format!("{base}[{offset} +: {width}]") }
    }

    /// A loop's index as a literal, and anything else as it is.
    fn constant(&self, expression: &Expression) -> Expression {
        let of_loop = |name: &String| self.loops.iter().rfind(|(index, _)| index == name);
        match expression {
            Expression::Signal(name) if let Some(&(_, value)) = of_loop(name) => {
                Expression::Literal((value as u32).into())
            }
            other => other.clone(),
        }
    }

    /// The name of the constant that holds the field's lowest bit, if `net` has such a field.
    fn field(&mut self, net: &str, low: usize, width: usize) -> Option<String> {
        let record = self.types.get(net)?;
        let TypeKind::Composite(fields) = &record.kind else { return None };
        let mut next = 0;
        let field = fields.iter().find(|field| {
            next += width_of(&field.kind);
            (width_of(&field.kind), next) == (width, low + width)
        })?;
        let name = format!("{}_{}_LSB", snake_case(&record.name), field.fieldname).to_uppercase();
        let earlier = self.used.insert(name.clone(), Number { value: low, doc: String::new() });
        assert!(earlier.is_none_or(|earlier| earlier.value == low), "two records are named {}", record.name);
        Some(name)
    }

    /// The Verilog name of a net or a constant, or the value of a loop's index.
    fn name(&mut self, spelt: &str) -> String {
        let spelt = spelt.replace(' ', "").replace("::", "$");
        let mut name = spelt.trim_end_matches("$next").replace('$', "_");
        while let Some((array, rest)) = name.split_once('[')
            && let Some((index, member)) = rest.split_once(']')
        {
            name = format!("{array}_{}{member}", self.index(index));
        }
        if self.loops.iter().any(|(index, _)| *index == name) {
            return self.index(&name).to_string();
        }
        if !name.contains(char::is_uppercase) {
            return name;
        }
        let name = name.to_uppercase();
        let number = self.known.get(&name).unwrap_or_else(|| panic!("the value of {name} is not known"));
        self.used.insert(name.clone(), number.clone());
        name
    }

    /// An array's index: a number, a constant or a loop's index, perhaps less another.
    fn index(&self, text: &str) -> usize {
        if let Some((left, right)) = text.split_once('-') {
            return self.index(left) - self.index(right);
        }
        let of_loop = self.loops.iter().rfind(|(index, _)| index == text).map(|&(_, value)| value);
        let of_constant = || self.known.get(&text.to_uppercase()).map(|number| number.value);
        of_loop
            .or_else(of_constant)
            .or(text.parse().ok())
            .unwrap_or_else(|| panic!("cannot compute the index {text}"))
    }
}

fn binary(operator: &VerilogOp) -> &'static str {
    match operator {
        VerilogOp::Add => "+",
        VerilogOp::Sub => "-",
        VerilogOp::Mul => "*",
        VerilogOp::LogicalAnd => "&&",
        VerilogOp::LogicalOr => "||",
        VerilogOp::BitXor => "^",
        VerilogOp::BitAnd => "&",
        VerilogOp::BitOr => "|",
        VerilogOp::Shl => "<<",
        VerilogOp::Shr => ">>",
        VerilogOp::Eq => "==",
        VerilogOp::Lt => "<",
        VerilogOp::Le => "<=",
        VerilogOp::Ne => "!=",
        VerilogOp::Ge => ">=",
        VerilogOp::Gt => ">",
    }
}

fn unary(operator: &VerilogOpUnary) -> char {
    match operator {
        VerilogOpUnary::Not => '~',
        VerilogOpUnary::Neg => '-',
        VerilogOpUnary::All => '&',
        VerilogOpUnary::Any => '|',
        VerilogOpUnary::Xor => '^',
    }
}
