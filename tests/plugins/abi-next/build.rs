//! Grows the frozen interface as `docs/abi.md` prescribes.

use std::path::Path;
use std::{env, fs};

const FROZEN: &str = "../abi-1.1/src/interface.rs";

fn main() {
    let mut interface = fs::read_to_string(FROZEN).unwrap();
    for (item, addition) in [
        ("pub struct Plugin", "pub licence: extern \"C\" fn() -> RString,"),
        ("pub trait DomainObject", "fn diameter(&self) -> ROption<Diameter> {\nRNone\n}"),
        ("pub trait MinimizerObject", "fn reads_new_pieces(&self) -> bool {\nfalse\n}"),
    ] {
        let start = interface.find(item).unwrap();
        interface.insert_str(start + interface[start..].find("\n}").unwrap(), addition);
    }
    interface += "#[repr(C)] #[derive(StableAbi)] pub struct Diameter { pub edges: u64 }";
    // The tests find this version in the library by its odd last part.
    let interface = interface.replace("\"1.1.0\"", "\"1.9.4242\"");
    fs::write(Path::new(&env::var("OUT_DIR").unwrap()).join("interface.rs"), interface).unwrap();
    println!("cargo::rerun-if-changed={FROZEN}");
    // A layout records the package that declares it, and the loader compares that name.
    println!("cargo::rustc-env=CARGO_PKG_NAME=lconvex-sdk");
}
