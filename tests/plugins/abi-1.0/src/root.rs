//! The export: a domain, or a minimizer if the environment has `KIND=minimizer`.

use abi_stable::library::{CheckTypeLayout, LibHeader, RootModuleResult};
use abi_stable::prefix_type::PrefixTypeTrait;

use super::*;

type Opener<T> = ROption<extern "C" fn(&Options) -> Reply<T>>;

#[unsafe(export_name = "lconvex_plugin")]
// SAFETY: the constructor returns a `PluginRef`.
static HEADER: LibHeader =
    unsafe { LibHeader::from_constructor::<PluginRef>(construct, CheckTypeLayout::Yes) };

extern "C" fn construct() -> RootModuleResult {
    // SAFETY: the header's layout tells the loader the type to cast this pointer back to.
    ROk(unsafe { plugin().leak_into_prefix().0.cast() })
}

pub fn openers() -> (Opener<DomainBox>, Opener<MinimizerBox>) {
    match std::env::var("KIND").as_deref() {
        Ok("minimizer") => (RNone, RSome(minimizer::open)),
        _ => (RSome(domain::open), RNone),
    }
}

pub extern "C" fn describe() -> Reply<Description> {
    let length =
        Setting { key: "length".into(), kind: SettingKind::Integer, help: "The path's edges".into() };
    ROk(Description {
        name: "frozen".into(),
        version: env!("CARGO_PKG_VERSION").into(),
        summary: "A directed path, or brute force".into(),
        settings: vec![length].into(),
        examples: RVec::new(),
        priority: 0,
    })
}

pub extern "C" fn forward_logs(sink: LogSink) {
    const INFO: usize = 3;
    (sink.write)(INFO, "frozen".into(), "loaded".into());
}
