//! The check that a plugin speaks this interface, or an older or a newer version of it.

use abi_stable::abi_stability::abi_checking::{CheckingGlobals, check_layout_compatibility_with_globals};
use abi_stable::library::RootModule;

use super::Header;
use crate::{Error, Result};

/// The root of a plugin, as seen through the version `Interface` of [`Plugin`](super::Plugin).
#[expect(unsafe_code)]
pub fn enter<Interface: RootModule>(header: &'static Header) -> Result<Interface> {
    let (theirs, ours) = (header.version_strings().version, Interface::VERSION_STRINGS.version);
    if theirs.split('.').next() != ours.split('.').next() {
        return Err(Error::failed(format_args!(
            "built for plugin ABI {theirs}, but this host has ABI {ours}"
        )));
    }
    let mismatch =
        || Error::failed(format_args!("claims plugin ABI {theirs}, but its types do not match it"));
    let (layout, expected) = (header.layout().ok_or_else(mismatch)?, Interface::LAYOUT);
    // Comparing a layout with itself is wasted start-up time; only a linked-in plugin shares ours.
    if !std::ptr::eq(layout, expected) {
        // Either side may be the newer one, and have appended to the interface.
        // Each check starts afresh: one that remembers an older plugin refuses every newer one after it.
        let check =
            |older, newer| check_layout_compatibility_with_globals(older, newer, &CheckingGlobals::new());
        if let Err(details) = check(expected, layout).or_else(|_| check(layout, expected)) {
            log::debug!("{details}");
            return Err(mismatch());
        }
    }
    // SAFETY: the layout has just been checked.
    unsafe { header.init_root_module_with_unchecked_layout() }.map_err(Error::failed)
}
