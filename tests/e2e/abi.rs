//! Plugins and hosts of different versions of the ABI.
//!
//! If a test of `abi_1_0` or `abi_1_1` fails, the SDK has broken every released plugin: mend the SDK, not the fixture.

use abi_next::{PluginRef as LaterPlugin, no_options};
use lconvex_sdk::abi::{Header, SYMBOL, enter};

use crate::loading::patched;
use crate::support::{Folder, ON_A_PATH, library, small_config};

fn works_as_a_domain_and_as_a_minimizer(name: &str) {
    let (folder, plugin) = (Folder::new().with("c.toml", ON_A_PATH), library(name));
    let solve = ["solve", "c.toml", "--domain", &plugin, "--json", "-v"];
    let result = folder.run(&solve).exits(0).mentions(&["info: loaded"]).json();
    assert_eq!((result["domain"].as_str(), result["objective"].as_i64()), (Some("frozen"), Some(8)));
    folder
        .run(&[&solve[..], &["--set", "domain.length=8"]].concat())
        .exits(2)
        .mentions(&["9 is off the path"]);

    for config in ["min-cost-multiflow", "node-multiflow", "labeling"].map(small_config) {
        let expected = folder.run(&["solve", &config, "--json"]).exits(0).json();
        let arguments = ["solve", &config, "--json", "--minimizer", &plugin];
        let found = folder.run_with(&[("KIND", "minimizer")], &arguments).exits(0).json();
        assert_eq!(
            (&found["objective"], found["minimizer"].as_str()),
            (&expected["objective"], Some("frozen"))
        );
    }
    for kind in ["domain", "minimizer"] {
        let arguments = ["plugins", "test", &plugin, "--seed", "1", "--time-limit", "600"];
        folder.run_with(&[("KIND", kind)], &arguments).exits(0).mentions(&[&format!("frozen, a {kind}")]);
    }
}

#[test]
fn a_plugin_built_on_abi_1_0_goes_on_working() {
    works_as_a_domain_and_as_a_minimizer("abi_1_0");
}

#[test]
fn a_plugin_built_on_abi_1_1_goes_on_working() {
    works_as_a_domain_and_as_a_minimizer("abi_1_1");
    for config in ["image-restoration", "phase-unwrapping"].map(small_config) {
        let arguments = ["solve", &config, "--json", "-v", "--minimizer", &library("abi_1_1")];
        let run = Folder::new().run_with(&[("KIND", "minimizer")], &arguments).exits(0);
        assert!(!run.stderr.contains("listed"), "{}", run.stderr);
        assert_eq!(run.json()["objective"], Folder::new().run(&arguments[..3]).json()["objective"]);
    }
}

#[test]
fn a_later_plugin_works_on_this_host() {
    works_as_a_domain_and_as_a_minimizer("abi_next");
}

/// Loads a library as a host of the later interface would, with the check that this one uses.
#[allow(unsafe_code)]
fn on_a_later_host(name: &str) -> LaterPlugin {
    // SAFETY: it is a fixture of these tests. It is never unloaded.
    let library = Box::leak(Box::new(unsafe { libloading::Library::new(library(name)) }.unwrap()));
    // SAFETY: every fixture exports its header under this name.
    enter(*unsafe { library.get::<&'static Header>(SYMBOL) }.unwrap()).unwrap()
}

#[test]
fn a_later_host_gets_the_defaults_from_an_earlier_plugin() {
    let domain_of = |plugin: LaterPlugin| plugin.open_domain().unwrap()(&no_options()).ok().unwrap();
    for earlier in ["abi_1_0", "abi_1_1", "faulty_domain"].map(on_a_later_host) {
        assert!(earlier.licence().is_none());
        let domain = domain_of(earlier);
        assert!(domain.diameter().is_none());
        assert_eq!(domain.length(abi_next::Vertex(2), abi_next::Vertex(7)).ok().unwrap().0, 5);
    }
    let open = on_a_later_host("faulty_minimizer").open_minimizer().unwrap();
    assert!(!open(&no_options()).ok().unwrap().reads_new_pieces());

    let later = on_a_later_host("abi_next");
    assert_eq!(later.licence().unwrap()(), "MIT");
    assert_eq!(domain_of(later).diameter().unwrap().edges, 9);
}

#[test]
fn another_major_version_is_refused() {
    let folder = Folder::new().with("next", patched("abi_next", "1.9.4242", "2.0.4242"));
    folder
        .run(&["plugins", "info", "./next"])
        .exits(1)
        .mentions(&["built for plugin ABI 2.0.4242, but this host has ABI 1."]);
}
