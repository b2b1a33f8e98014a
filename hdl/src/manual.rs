//! The ABI written out for people and for C.

use limitgate_abi::record::{LAYOUTS, Layout};
use limitgate_abi::{CODES, IDENTITY, Named, VERSION, reg, wire};

/// Each field with its lowest bit.
fn placed(layout: &Layout) -> impl Iterator<Item = (usize, &Named)> {
    layout.fields.iter().scan(0, |at, field| {
        *at += field.value;
        Some((*at - field.value, field))
    })
}

/// The registers, records and codes as Markdown.
pub fn markdown() -> String {
    let mut out = String::from(
        "# Registers and records\n\nGenerated from `hdl/abi` by `make generated`. \
         [hardware.md](hardware.md) says how to use them.\n\n\
         ## Registers\n\n| Offset | Name | Use |\n|---|---|---|\n",
    );
    let row = |prefix: &str, one: &Named| {
        format!("| `{:#04x}` | `{prefix}{}` |{} |\n", one.value, one.name, one.doc)
    };
    out.extend(reg::ALL.iter().map(|register| row("", register)));
    out += "\n## Registers of the cable path\n\nAddresses and ports are numbers, so 192.0.2.1 is `0xc0000201`.\n\n\
            | Offset | Name | Use |\n|---|---|---|\n";
    out.extend(wire::ALL.iter().map(|register| row("WIRE_", register)));
    for layout in LAYOUTS {
        out += &format!(
            "\n## `{}`\n\n{}\n\n| Bits | Field | Meaning |\n|---|---|---|\n",
            layout.name,
            layout.doc.trim()
        );
        for (at, field) in placed(layout) {
            out += &format!("| {}:{at} | `{}` |{} |\n", at + field.value - 1, field.name, field.doc);
        }
    }
    for (name, codes) in CODES {
        out += &format!("\n## `{name}` codes\n\n| Code | Name | Meaning |\n|---|---|---|\n");
        for code in *codes {
            out += &format!("| {} | `{}` |{} |\n", code.value, code.name, code.doc);
        }
    }
    out
}

/// The same as a C header.
pub fn c_header() -> String {
    let mut out = format!(
        "/* Generated from hdl/abi by `make generated`. */\n#ifndef LIMITGATE_ABI_H\n#define LIMITGATE_ABI_H\n\n\
         #define LIMITGATE_IDENTITY {IDENTITY:#x}u\n#define LIMITGATE_VERSION {VERSION:#x}u\n"
    );
    for (module, all) in [("reg", reg::ALL), ("reg_wire", wire::ALL)].iter().chain(CODES) {
        out += "\n";
        for named in *all {
            let prefix = module.to_uppercase();
            out += &format!(
                "#define LIMITGATE_{prefix}_{} {:#04x} /*{} */\n",
                named.name, named.value, named.doc
            );
        }
    }
    for layout in LAYOUTS {
        out += "\n";
        for (at, field) in placed(layout).filter(|(_, field)| field.name != "spare") {
            let name = format!("LIMITGATE_{}_{}", layout.name, field.name).to_uppercase();
            out += &format!("#define {name}_SHIFT {at}\n#define {name}_BITS {}\n", field.value);
        }
    }
    out + "\n#endif\n"
}
