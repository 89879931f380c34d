//! The libraries that came with the binary.
//!
//! Nobody named their folders, and under a binary in `/tmp/bin` anyone could make them. So they count only if
//! whoever can change them could also change the binary.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::{env, fs};

use lconvex_sdk::{Error, Result};

use super::bundled::is_bundled;
use super::library;

/// The top folder of the release archive, if the binary is in one.
pub(super) fn archive_root() -> Option<PathBuf> {
    Some(binary()?.parent()?.parent()?.into())
}

fn binary() -> Option<PathBuf> {
    env::current_exe().and_then(fs::canonicalize).ok()
}

/// Each library, or why it or its folder is skipped. A release archive keeps them in `lib/lconvex`, and Cargo
/// keeps a checkout's in `deps`.
pub(super) fn libraries() -> Vec<Result<PathBuf>> {
    let Some(binary) = binary() else { return Vec::new() };
    let mut found = Vec::new();
    if let Some(root) = archive_root() {
        found.extend(search(&binary, &root, &root.join("lib").join("lconvex"), |_| true));
    }
    if let Some(folder) = binary.parent() {
        found.extend(search(&binary, folder, &folder.join("deps"), is_bundled));
    }
    found
}

/// The `wanted` libraries of a `folder` that lies under `root`.
fn search(binary: &Path, root: &Path, folder: &Path, wanted: fn(&Path) -> bool) -> Vec<Result<PathBuf>> {
    let skipped = |path: &Path, cause: io::Error| Error::invalid(cause).at(path.display());
    let paths: Vec<PathBuf> = match library::all_in(folder) {
        Ok(paths) => paths.into_iter().filter(|path| wanted(path)).collect(),
        Err(cause) if matches!(cause.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => Vec::new(),
        Err(cause) => return vec![Err(skipped(folder, cause))],
    };
    let mut folders = folder.ancestors().take_while(|&above| above != root);
    if !paths.is_empty()
        && let Err(cause) = folders.try_for_each(|folder| require_trusted(folder, binary))
    {
        return vec![Err(skipped(folder, cause))];
    }
    let vet = |path: PathBuf| match require_trusted(&path, binary) {
        Ok(()) => Ok(path),
        Err(cause) => Err(skipped(&path, cause)),
    };
    paths.into_iter().map(vet).collect()
}

#[cfg(unix)]
fn require_trusted(path: &Path, binary: &Path) -> io::Result<()> {
    use std::os::unix::fs::MetadataExt;

    const GROUP_WRITES: u32 = 0o020;
    const OTHERS_WRITE: u32 = 0o002;
    let (binary, link, found) = (fs::metadata(binary)?, fs::symlink_metadata(path)?, fs::metadata(path)?);
    // Under a umask of 002 the group can write the binary too.
    let is_group_trusted = binary.mode() & GROUP_WRITES != 0 && binary.gid() == found.gid();
    let stranger = [link.uid(), found.uid()].into_iter().find(|&owner| owner != 0 && owner != binary.uid());
    let name = path.file_name().unwrap_or_default().display();
    Err(io::Error::other(match stranger {
        Some(owner) => format!("{name} belongs to user {owner}, who is neither root nor the binary's owner"),
        None if found.mode() & OTHERS_WRITE != 0 => format!("others can write to {name}"),
        None if found.mode() & GROUP_WRITES != 0 && !is_group_trusted => {
            format!("others in its group can write to {name}")
        }
        None => return Ok(()),
    }))
}

/// The standard library shows no owners here.
#[cfg(not(unix))]
fn require_trusted(_path: &Path, _binary: &Path) -> io::Result<()> {
    Ok(())
}
