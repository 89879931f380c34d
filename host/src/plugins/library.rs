//! Opens a shared library as a plugin.

#![allow(unsafe_code)]

use std::env::consts::DLL_EXTENSION;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use abi_stable::library::AbiHeaderRef;
use lconvex_sdk::handle::PluginHandle;
use lconvex_sdk::{Error, Result};
use libloading::Library;

use super::bundled::BUNDLED;

/// The files of a folder that are named as libraries are, in order.
pub(super) fn all_in(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.retain(|path| path.extension().is_some_and(|extension| extension == DLL_EXTENSION));
    paths.sort();
    Ok(paths)
}

pub(super) fn load(path: &Path) -> Result<PluginHandle> {
    // A relative name would send the system loader searching its own path.
    let path = path.canonicalize().map_err(Error::invalid)?;
    if !path.is_file() {
        return Err(Error::invalid(if path.is_dir() { "a folder, not a library" } else { "not a file" }));
    }
    refuse_truncated(&path)?;
    // SAFETY: none that can be checked. A plugin is native code which the user has chosen to run.
    let library = unsafe { Library::new(&path) }.map_err(|error| {
        let cause = std::error::Error::source(&error).map_or(error.to_string(), ToString::to_string);
        Error::failed(format_args!("not a library that can be loaded: {cause}"))
    })?;
    // The plugin's types and objects point into the library, so it is never unloaded.
    let library: &'static Library = Box::leak(Box::new(library));
    let mut symbols =
        [lconvex_sdk::abi::SYMBOL].into_iter().chain(BUNDLED.iter().map(|bundled| bundled.symbol));
    // SAFETY: these names are given only to plugin headers, and `upgrade` checks the header's magic string.
    let header =
        symbols.find_map(|symbol| unsafe { library.get::<AbiHeaderRef>(symbol) }.ok().map(|found| *found));
    let header = header
        .ok_or_else(|| Error::failed("a library, but not an lconvex plugin: it exports no plugin header"))?;
    let header =
        header.upgrade().map_err(|_| Error::failed("not an lconvex plugin: its header is of another ABI"))?;
    PluginHandle::from_header(header)
}

/// The system loader maps a cut-off ELF file and then dies on the missing pages. The section table comes
/// last in the file, so it shows whether the file is whole.
fn refuse_truncated(path: &Path) -> Result<()> {
    const ELF_64_LITTLE_ENDIAN: &[u8] = b"\x7fELF\x02\x01";
    let mut file = File::open(path).map_err(Error::invalid)?;
    let mut header = [0; 64];
    if file.read_exact(&mut header).is_err() || !header.starts_with(ELF_64_LITTLE_ENDIAN) {
        return Ok(());
    }
    let field = |at: usize, size: usize| {
        header[at..at + size].iter().rfold(0, |sum, &byte| sum << 8 | u64::from(byte))
    };
    let (table_offset, entry_size, entries) = (field(0x28, 8), field(0x3a, 2), field(0x3c, 2));
    let needed = table_offset.saturating_add(entry_size * entries);
    let length = file.metadata().map_err(Error::invalid)?.len();
    if length < needed {
        return Err(Error::failed(format_args!(
            "the library is truncated: it has {length} of {needed} bytes"
        )));
    }
    Ok(())
}
