//! Lists the source files of the blocks, whose comments and constants go into the Verilog.

use std::path::{Path, PathBuf};
use std::{env, fs};

/// The folder of the code that prints the Verilog, which holds no blocks.
const PRINTER: &str = "verilog";

fn main() {
    println!("cargo::rerun-if-changed=src");
    let folder = |variable: &str| PathBuf::from(env::var_os(variable).expect("cargo sets it"));
    let mut files = Vec::new();
    list(&folder("CARGO_MANIFEST_DIR").join("src"), &mut files);
    files.sort();
    let included: String = files.iter().map(|file| format!("include_str!({file:?}),")).collect();
    fs::write(folder("OUT_DIR").join("files.rs"), format!("&[{included}]")).expect("OUT_DIR is writable");
}

fn list(folder: &Path, files: &mut Vec<PathBuf>) {
    for path in fs::read_dir(folder).expect("the sources are readable").flatten().map(|entry| entry.path()) {
        if path.is_dir() && !path.ends_with(PRINTER) {
            list(&path, files);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            files.push(path);
        }
    }
}
