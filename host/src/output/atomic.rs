//! Writes a file whole or not at all, and changes nothing about it but its content.
//!
//! A draft is renamed over the file if it can pass for it. Any other file is overwritten in place.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Seek, SeekFrom, Write};
use std::iter::successors;
use std::path::{Path, PathBuf, is_separator};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::NamedTempFile;

use super::inode;

/// More symbolic links in a row than any system follows.
const MAX_LINKS: usize = 64;

/// While this is held, no draft exists and no file is half overwritten, so the process may end.
pub(crate) fn lock_files() -> MutexGuard<'static, ()> {
    static FILES: Mutex<()> = Mutex::new(());
    FILES.lock().unwrap_or_else(PoisonError::into_inner)
}

enum Target {
    /// A file that is yet to be made.
    New(PathBuf),
    Existing(PathBuf, File),
    /// A pipe, a device or an open descriptor, which is added to and never replaced.
    Stream,
}

/// Fails if [`write()`] would, as far as that can be known. Leaves nothing behind.
pub(super) fn check(path: &Path) -> io::Result<()> {
    match target(path)? {
        Target::New(path) => {
            let _lock = lock_files();
            draft_of_new(&path).map(drop)
        }
        Target::Existing(..) => Ok(()),
        // Opening a pipe would wait for its reader, and closing it would send that reader away.
        Target::Stream => inode::require_writable_stream(path),
    }
}

pub(super) fn write(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    // In memory first, so that the file is at risk only for the time of one write.
    let mut content = Vec::new();
    fill(&mut content)?;
    match target(path)? {
        Target::New(path) => {
            let _lock = lock_files();
            let draft = filled(draft_of_new(&path)?, &content)?;
            draft.persist(path).map(drop).map_err(|failure| failure.error)
        }
        Target::Existing(path, file) => {
            let _lock = lock_files();
            // Only the rename shows that a file is a mount point.
            if let Some(draft) = draft_like(&path, &file)
                && filled(draft, &content)?.persist(&path).is_ok()
            {
                return Ok(());
            }
            overwrite(&file, &content)
        }
        Target::Stream => {
            let open = || File::options().append(true).open(path);
            inode::standard_stream(path).map_or_else(open, Ok)?.write_all(&content)
        }
    }
}

fn target(path: &Path) -> io::Result<Target> {
    // Link by link, since the last may dangle.
    let follow = |link: &PathBuf| Some(folder_of(link).join(fs::read_link(link).ok()?));
    let links: Vec<PathBuf> = successors(Some(path.into()), follow).take(MAX_LINKS).collect();
    let end = links[links.len() - 1].clone();
    let descriptor = links.iter().find(|link| is_descriptor(link)).map(fs::symlink_metadata).transpose()?;
    match fs::metadata(path) {
        Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(Target::New(end)),
        Err(cause) => Err(cause),
        Ok(found) if found.is_dir() => Err(io::Error::other("it is a folder")),
        // The link's own mode tells how the descriptor was opened.
        Ok(_) if descriptor.as_ref().is_some_and(|link| link.permissions().readonly()) => {
            Err(io::Error::other("it is open only for reading"))
        }
        Ok(found) if !found.is_file() || descriptor.is_some() => Ok(Target::Stream),
        // Even for root, who could write it.
        Ok(found) if found.permissions().readonly() => Err(io::Error::other("it is read-only")),
        Ok(_) => Ok(Target::Existing(end, File::options().write(true).open(path)?)),
    }
}

/// Whether the path is in `/dev/fd` or `/proc/PID/fd`, where `/dev/stdout` leads.
fn is_descriptor(path: &Path) -> bool {
    let folder = folder_of(path).canonicalize().unwrap_or_default();
    folder == Path::new("/dev/fd") || folder.starts_with("/proc") && folder.ends_with("fd")
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn drafts() -> tempfile::Builder<'static, 'static> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".lconvex-");
    builder
}

fn draft_of_new(path: &Path) -> io::Result<NamedTempFile> {
    if path.to_string_lossy().ends_with(is_separator) {
        return Err(io::Error::other("it names a folder"));
    }
    let folder = folder_of(path);
    if !folder.is_dir() {
        return Err(io::Error::other(format!("there is no folder {}", folder.display())));
    }
    // Opened as an ordinary file, so that it gets the usual permissions and not a temporary file's.
    drafts().make_in(folder, |path| File::create_new(path))
}

/// A draft that can take the file's place unnoticed, if there can be one.
fn draft_like(path: &Path, file: &File) -> Option<NamedTempFile> {
    let draft = drafts().tempfile_in(folder_of(path)).ok()?;
    draft.as_file().set_permissions(file.metadata().ok()?.permissions()).ok()?;
    inode::can_replace(draft.as_file(), file).then_some(draft)
}

fn filled(draft: NamedTempFile, content: &[u8]) -> io::Result<NamedTempFile> {
    let mut file = draft.as_file();
    file.write_all(content).and_then(|()| file.sync_data()).map(|()| draft)
}

/// Writes the end first, so that a full disk, a quota or a size limit is met while the old content is whole.
fn overwrite(mut file: &File, content: &[u8]) -> io::Result<()> {
    let old_length = file.metadata()?.len();
    let split = old_length.min(content.len().saturating_sub(1) as u64);
    let (head, tail) = content.split_at(split as usize);
    file.seek(SeekFrom::Start(split))?;
    if let Err(cause) = file.write_all(tail).and_then(|()| file.sync_data()) {
        return file.set_len(old_length).and(Err(cause));
    }
    file.rewind()?;
    file.write_all(head)?;
    file.set_len(content.len() as u64)?;
    file.sync_data()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_no_other() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("result.csv");
        write(&path, |out| out.write_all(b"old")).unwrap();
        let failing =
            |out: &mut dyn Write| out.write_all(&[0; 1 << 17]).and(Err(io::Error::other("disk full")));
        assert!(write(&path, failing).is_err());
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn overwriting_grows_and_shrinks_a_file() {
        let file = NamedTempFile::new().unwrap();
        for content in ["first", "the second", "third", "equal", ""] {
            overwrite(file.as_file(), content.as_bytes()).unwrap();
            assert_eq!(fs::read_to_string(file.path()).unwrap(), content);
        }
    }
}
