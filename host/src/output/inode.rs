//! What a file is apart from its name and its content.

pub(super) use system::{can_replace, is_same_file, require_writable_stream, standard_stream};

#[cfg(unix)]
mod system {
    use std::collections::BTreeMap;
    use std::ffi::OsString;
    use std::fs::{self, File, Metadata};
    use std::io::{self, ErrorKind};
    use std::os::fd::AsFd;
    use std::os::unix::fs::{FileTypeExt, MetadataExt};
    use std::path::Path;

    use rustix::fs::{Access, access};
    use xattr::FileExt;

    fn identity(metadata: io::Result<Metadata>) -> Option<(u64, u64)> {
        metadata.ok().map(|metadata| (metadata.dev(), metadata.ino()))
    }

    /// Whether both paths lead to one file, by links of either kind or by mounts.
    pub fn is_same_file(a: &Path, b: &Path) -> bool {
        identity(fs::metadata(a)).is_some_and(|a| Some(a) == identity(fs::metadata(b)))
    }

    /// Whether renaming `draft` over `file` would change only the content.
    pub fn can_replace(draft: &File, file: &File) -> bool {
        let traits = |file: &File| {
            let found = file.metadata().ok()?;
            let inode = (found.dev(), found.nlink(), found.uid(), found.gid(), found.mode());
            Some((inode, flags(file), extended_attributes(file).ok()?))
        };
        traits(file).is_some_and(|of_file| Some(of_file) == traits(draft))
    }

    /// On Linux these include the ACL and the security label.
    fn extended_attributes(file: &File) -> io::Result<BTreeMap<OsString, Option<Vec<u8>>>> {
        match file.list_xattr() {
            Err(cause) if cause.kind() == ErrorKind::Unsupported => Ok(BTreeMap::new()),
            names => names?.map(|name| file.get_xattr(&name).map(|value| (name, value))).collect(),
        }
    }

    /// Those of `chattr`.
    #[cfg(target_os = "linux")]
    fn flags(file: &File) -> Option<u32> {
        rustix::fs::ioctl_getflags(file).ok().map(|flags| flags.bits())
    }

    #[cfg(not(target_os = "linux"))]
    fn flags(_: &File) -> Option<u32> {
        None
    }

    /// Standard output or error, if the path leads there. Opening it anew would not share its offset.
    pub fn standard_stream(path: &Path) -> Option<File> {
        let wanted = identity(fs::metadata(path))?;
        let streams = [io::stdout().as_fd().try_clone_to_owned(), io::stderr().as_fd().try_clone_to_owned()];
        streams.into_iter().flatten().map(File::from).find(|file| identity(file.metadata()) == Some(wanted))
    }

    pub fn require_writable_stream(path: &Path) -> io::Result<()> {
        match standard_stream(path) {
            Some(_) => Ok(()),
            None if fs::metadata(path)?.file_type().is_socket() => Err(io::Error::other("it is a socket")),
            None => Ok(access(path, Access::WRITE_OK)?),
        }
    }
}

#[cfg(not(unix))]
mod system {
    use std::fs::File;
    use std::io;
    use std::path::Path;

    pub fn is_same_file(a: &Path, b: &Path) -> bool {
        a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
    }

    /// The standard library shows neither a file's ACL nor its links here.
    pub fn can_replace(_draft: &File, _file: &File) -> bool {
        false
    }

    pub fn standard_stream(_: &Path) -> Option<File> {
        None
    }

    pub fn require_writable_stream(_: &Path) -> io::Result<()> {
        Ok(())
    }
}
