//! Carries `log` records from a library, which has its own logger, to the host's.

use std::sync::OnceLock;

use abi_stable::StableAbi;
use abi_stable::std_types::RStr;
use log::{Level, LevelFilter, Log, Metadata, Record};

/// The host's end of the channel.
#[repr(C)]
#[derive(Clone, Copy, StableAbi)]
pub struct LogSink {
    write: extern "C" fn(level: usize, target: RStr<'_>, message: RStr<'_>),
    max_level: usize,
    /// Tells a plugin that is linked into the host, and so shares its logger, from a loaded one.
    owner: usize,
}

static SINK: OnceLock<LogSink> = OnceLock::new();

fn own_address() -> usize {
    (&raw const SINK).addr()
}

impl LogSink {
    /// A sink that writes to the caller's logger.
    pub(crate) fn here() -> Self {
        extern "C" fn write(level: usize, target: RStr<'_>, message: RStr<'_>) {
            let level = Level::iter().find(|known| *known as usize == level).unwrap_or(Level::Error);
            log::log!(target: target.as_str(), level, "{message}");
        }
        Self { write, max_level: log::max_level() as usize, owner: own_address() }
    }
}

impl Log for LogSink {
    fn enabled(&self, metadata: &Metadata) -> bool {
        metadata.level() as usize <= self.max_level
    }

    fn log(&self, record: &Record) {
        (self.write)(
            record.level() as usize,
            record.target().into(),
            record.args().to_string().as_str().into(),
        );
    }

    fn flush(&self) {}
}

pub(super) extern "C" fn forward_logs(sink: LogSink) {
    if sink.owner != own_address() && log::set_logger(SINK.get_or_init(|| sink)).is_ok() {
        log::set_max_level(LevelFilter::iter().nth(sink.max_level).unwrap_or(LevelFilter::Trace));
    }
}
