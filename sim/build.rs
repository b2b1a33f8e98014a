//! Generates the Verilog, runs Verilator on it, and compiles the result.

use limitgate_hdl::{Options, Top, verilog};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

const MISSING: &str = "the sim backend needs Verilator 5 or later; `make` installs it";
/// `make mutate` sets this to a file that takes the place of one model's Verilog.
const MUTANT: &str = "LIMITGATE_MUTANT";

fn main() {
    // Clippy links nothing, and the models take minutes to compile.
    if cfg!(clippy) {
        return;
    }
    assert!(verilator::verilator_version().is_some_and(|(major, _)| major >= 5), "{MISSING}");
    let runtime = verilator::find_verilator_root().expect(MISSING).join("include");
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    println!("cargo::rerun-if-changed=cpp");
    println!("cargo::rerun-if-env-changed={MUTANT}");

    let mut build = cc::Build::new();
    // A mutant takes longer to compile than to run.
    let effort = if env::var_os(MUTANT).is_some() { 1 } else { 2 };
    build.cpp(true).std("c++17").opt_level(effort).debug(false).warnings(false);
    build.include(&runtime).include(runtime.join("vltstd"));
    build.files(
        ["verilated.cpp", "verilated_threads.cpp", "verilated_vcd_c.cpp"].map(|file| runtime.join(file)),
    );
    add_model(&mut build, &out, "core", Top::Core, &["--trace", "--top-module", "limitgate_core"]);
    add_model(&mut build, &out, "cable", Top::Cable, &["--top-module", "limitgate_wire"]);
    if env::var_os("CARGO_FEATURE_BOARD").is_some() {
        let top = "../bitstreams/ecp5-versa/top.v";
        println!("cargo::rerun-if-changed={top}");
        add_model(&mut build, &out, "board", Top::Serial, &["--top-module", "top", top, "cpp/pll.v"]);
    }
    build.compile("limitgate_models");
}

fn add_model(build: &mut cc::Build, out: &Path, name: &str, top: Top, flags: &[&str]) {
    let folder = out.join(name);
    // Verilator names its files by content, so an earlier build's would be compiled too.
    fs::remove_dir_all(&folder).ok();
    fs::create_dir_all(&folder).expect("OUT_DIR is writable");
    let source = folder.join("design.v");
    let mutant = env::var_os(MUTANT).map(|path| {
        println!("cargo::rerun-if-changed={}", path.display());
        fs::read_to_string(path).expect("the mutant is readable")
    });
    let module = format!(
        "module {} (",
        flags.iter().skip_while(|&&flag| flag != "--top-module").nth(1).unwrap_or(&name)
    );
    let mutant = mutant.filter(|text| text.contains(&module));
    let text = mutant.unwrap_or_else(|| verilog(Options { top, ..Options::default() }));
    fs::write(&source, text).expect("OUT_DIR is writable");
    let status = Command::new("verilator")
        .args(["--cc", "-O3", "--inline-mult", "0", "--x-initial", "unique", "--prefix", &format!("V{name}")])
        .arg("--Mdir")
        .args([&folder, &source])
        .args(flags)
        .status();
    assert!(status.expect(MISSING).success(), "Verilator failed");

    let files = fs::read_dir(&folder).expect("Verilator made the folder").flatten().map(|entry| entry.path());
    let includes = files.filter(|path| path.extension().is_some_and(|end| end == "cpp"));
    let unit: String = includes.map(|path| format!("#include {path:?}\n")).collect();
    let whole = out.join(format!("{name}_model.cpp"));
    fs::write(&whole, unit).expect("OUT_DIR is writable");
    build.include(&folder).file(whole).file(format!("cpp/{name}.cpp"));
}
