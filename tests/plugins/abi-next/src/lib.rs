//! The frozen plugin as a later SDK would build it. The tests also use its interface as a later host's.

#![allow(dead_code, non_local_definitions)]

include!(concat!(env!("OUT_DIR"), "/interface.rs"));

macro_rules! appended {
    (DomainObject) => {
        fn diameter(&self) -> ROption<Diameter> {
            RSome(Diameter { edges: self.length as u64 })
        }
    };
    (MinimizerObject) => {
        fn reads_new_pieces(&self) -> bool {
            true
        }
    };
}

#[path = "../../abi-1.0/src/domain.rs"]
mod domain;
#[path = "../../abi-1.0/src/minimizer.rs"]
mod minimizer;
#[path = "../../abi-1.0/src/root.rs"]
mod root;

fn plugin() -> Plugin {
    extern "C" fn licence() -> RString {
        "MIT".into()
    }
    let (open_domain, open_minimizer) = root::openers();
    Plugin {
        describe: root::describe,
        forward_logs: root::forward_logs,
        open_domain,
        open_minimizer,
        licence,
    }
}

/// No keys.
pub fn no_options() -> Options {
    Options { section: RString::new(), entries: RVec::new() }
}
