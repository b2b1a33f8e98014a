//! `include/limitgate.h` is what cbindgen makes of `src/ffi/mod.rs`. With `WRITE_HEADER` set, it is made so.

use std::path::Path;

#[test]
fn the_c_header_is_up_to_date() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let (config, path) =
        (cbindgen::Config::from_file(root.join("cbindgen.toml")).unwrap(), root.join("include/limitgate.h"));
    let mut made = Vec::new();
    cbindgen::Builder::new()
        .with_config(config)
        .with_src(root.join("src/ffi/mod.rs"))
        .generate()
        .unwrap()
        .write(&mut made);
    if std::env::var_os("WRITE_HEADER").is_some() {
        std::fs::write(&path, &made).unwrap();
    }
    assert!(std::fs::read(path).unwrap() == made, "run `make generated`");
}

#[test]
fn the_c_headers_name_every_verdict() {
    let (main, abi) = (include_str!("../include/limitgate.h"), include_str!("../include/limitgate_abi.h"));
    for verdict in limitgate::Verdict::ALL {
        let name = format!("LIMITGATE_VERDICT_{}", verdict.name().to_uppercase());
        let code = verdict as u8;
        let is_named =
            main.contains(&format!("{name} = {code},")) || abi.contains(&format!("{name} {code:#04x} "));
        assert!(is_named, "{name} is missing from cbindgen.toml");
    }
}
