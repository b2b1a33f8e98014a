//! Reads from the blocks' Rust source what rust-hdl does not pass on: the names of their types,
//! their doc comments, and the values of their constants.

use std::collections::BTreeMap;
use std::rc::Rc;
use syn::{Attribute, BinOp, Expr, GenericArgument, Item, Lit, Meta, PathArguments, Type, Visibility};

/// The text of every file that may hold a block. `build.rs` lists them.
const FILES: &[&str] = include!(concat!(env!("OUT_DIR"), "/files.rs"));

/// A named number.
#[derive(Clone)]
pub struct Number {
    pub value: usize,
    pub doc: String,
}

/// Numbers by their name in Verilog, which is the Rust path in capitals: `VERDICT_HALTED`.
pub type Numbers = BTreeMap<String, Number>;

/// A field of a block or of an interface.
pub struct Field {
    /// For an array, the type of its elements.
    pub type_name: String,
    pub doc: String,
}

/// A block or an interface as it is declared.
pub struct Declaration {
    pub doc: Vec<String>,
    pub fields: BTreeMap<String, Field>,
    /// The constants of its file.
    pub numbers: Rc<Numbers>,
}

/// Every struct, by name.
pub struct Sources(BTreeMap<String, Declaration>);

impl Sources {
    /// `shared` holds the numbers that a file's own constants may be computed from.
    pub fn read(shared: &Numbers) -> Self {
        let mut declarations = BTreeMap::new();
        for text in FILES {
            let file = syn::parse_file(text).expect("the compiler has accepted this file");
            let numbers = Rc::new(numbers(&file.items, shared));
            for item in &file.items {
                let Item::Struct(item) = item else { continue };
                // A file's opening comment describes its public block.
                let opening = matches!(item.vis, Visibility::Public(_)).then(|| doc_lines(&file.attrs));
                let paragraphs = opening.into_iter().chain([doc_lines(&item.attrs)]);
                let doc =
                    paragraphs.filter(|lines| !lines.is_empty()).collect::<Vec<_>>().join(&String::new());
                let fields = item.fields.iter().filter_map(|field| {
                    let (type_name, doc) = (type_name(&field.ty), doc_lines(&field.attrs).join(" "));
                    Some((field.ident.as_ref()?.to_string(), Field { type_name, doc }))
                });
                let declaration = Declaration { doc, fields: fields.collect(), numbers: numbers.clone() };
                let earlier = declarations.insert(item.ident.to_string(), declaration);
                assert!(earlier.is_none(), "two structs are named {}; rename one", item.ident);
            }
        }
        Self(declarations)
    }

    pub fn declaration(&self, type_name: &str) -> &Declaration {
        self.0.get(type_name).unwrap_or_else(|| panic!("no file of hdl/src declares {type_name}"))
    }

    /// The field of `owner` that a net or an instance comes from, such as `s_axil$wdata` or `ways$0`.
    pub fn field(&self, owner: &str, name: &str) -> &Field {
        let (first, rest) = name.split_once('$').unwrap_or((name, ""));
        let field = &self.declaration(owner).fields[first];
        if rest.starts_with(char::is_alphabetic) { self.field(&field.type_name, rest) } else { field }
    }
}

fn doc_lines(attributes: &[Attribute]) -> Vec<String> {
    let line = |attribute: &Attribute| match &attribute.meta {
        Meta::NameValue(pair) if pair.path.is_ident("doc") => match &pair.value {
            Expr::Lit(syn::ExprLit { lit: Lit::Str(text), .. }) => Some(text.value().trim().to_owned()),
            _ => None,
        },
        _ => None,
    };
    attributes.iter().filter_map(line).collect()
}

fn type_name(of: &Type) -> String {
    match of {
        Type::Array(array) => type_name(&array.elem),
        Type::Path(path) => match path.path.segments.last().map(|last| (&last.ident, &last.arguments)) {
            Some((name, PathArguments::AngleBracketed(of))) if name == "Several" => match of.args.first() {
                Some(GenericArgument::Type(element)) => type_name(element),
                _ => String::new(),
            },
            last => last.map(|(name, _)| name.to_string()).unwrap_or_default(),
        },
        _ => String::new(),
    }
}

/// The `usize` constants among `items`, together with the `shared` ones.
fn numbers(items: &[Item], shared: &Numbers) -> Numbers {
    let mut known = shared.clone();
    for item in items {
        if let Item::Const(constant) = item
            && type_name(&constant.ty) == "usize"
            && let Some(value) = evaluate(&constant.expr, &known)
        {
            known.insert(
                constant.ident.to_string(),
                Number { value, doc: doc_lines(&constant.attrs).join(" ") },
            );
        }
    }
    known
}

/// `None` for anything but sums, differences and products of numbers and known constants.
fn evaluate(expression: &Expr, known: &Numbers) -> Option<usize> {
    match expression {
        Expr::Lit(syn::ExprLit { lit: Lit::Int(number), .. }) => number.base10_parse().ok(),
        Expr::Paren(inner) => evaluate(&inner.expr, known),
        Expr::Path(path) => {
            let parts: Vec<_> = path.path.segments.iter().map(|part| part.ident.to_string()).collect();
            Some(known.get(&parts.join("_").to_uppercase())?.value)
        }
        Expr::Binary(sum) => {
            let (left, right) = (evaluate(&sum.left, known)?, evaluate(&sum.right, known)?);
            match sum.op {
                BinOp::Add(_) => Some(left + right),
                BinOp::Sub(_) => Some(left - right),
                BinOp::Mul(_) => Some(left * right),
                _ => None,
            }
        }
        _ => None,
    }
}
