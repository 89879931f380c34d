//! What a plugin says about itself before it is opened.

use abi_stable::StableAbi;
use abi_stable::std_types::{ROption, RString, RVec};

use crate::Options;

/// A plugin's name, purpose and config keys.
#[repr(C)]
#[derive(Clone, Debug, StableAbi)]
#[non_exhaustive]
pub struct Description {
    /// The name in configs, such as `tree-grid`.
    #[doc(hidden)]
    pub name: RString,
    /// The plugin's own version.
    #[doc(hidden)]
    pub version: RString,
    /// One line for `lconvex plugins info`.
    #[doc(hidden)]
    pub summary: RString,
    /// The keys that the plugin reads.
    #[doc(hidden)]
    pub settings: RVec<Setting>,
    /// For the conformance test.
    #[doc(hidden)]
    pub examples: RVec<Options>,
    /// Among minimizers.
    #[doc(hidden)]
    pub priority: i32,
}

impl Description {
    /// A plugin with no settings, of priority 0. Configs call it `name`, and `summary` is one line.
    pub fn new(name: &str, version: &str, summary: &str) -> Self {
        let [name, version, summary] = [name, version, summary].map(RString::from);
        Self { name, version, summary, settings: RVec::new(), examples: RVec::new(), priority: 0 }
    }

    /// Declares a key; the host refuses all others. A key that takes several kinds of value is declared once
    /// for each. `plugin`, `columns` and `defaults` are the host's own keys.
    pub fn setting(mut self, key: &str, kind: SettingKind, help: &str) -> Self {
        self.settings.push(Setting { key: key.into(), kind, help: help.into() });
        self
    }

    /// Adds a small configuration for the conformance test. With none, it opens the plugin without options.
    pub fn example(mut self, options: Options) -> Self {
        self.examples.push(options);
        self
    }

    /// When a config names no minimizer, those of higher priority are tried first. The bundled ones have
    /// 10 (`basic-lp`) to 30 (`network-flow`).
    pub fn priority(mut self, priority: i32) -> Self {
        self.priority = priority;
        self
    }
}

/// One key of a plugin's section in the config.
#[repr(C)]
#[derive(Clone, Debug, StableAbi)]
#[non_exhaustive]
pub struct Setting {
    /// The key.
    pub key: RString,
    /// The value it takes.
    pub kind: SettingKind,
    /// What it means.
    pub help: RString,
}

/// The kinds of value that a config can give a plugin.
#[repr(u8)]
#[derive(Clone, Debug, StableAbi)]
pub enum SettingKind {
    /// `true` or `false`; read with [`Options::flag`].
    Flag,
    /// A whole number; read with [`Options::integer`].
    Integer,
    /// Any text, or a number that need not be whole; read with [`Options::text`].
    Text,
    #[doc(hidden)]
    Word(RVec<RString>),
    /// A list of names; read with [`Options::list`].
    List,
    #[doc(hidden)]
    Table(RVec<Column>),
}

impl SettingKind {
    /// One of these words; read with [`Options::text`].
    pub fn word(choices: &[&str]) -> Self {
        Self::Word(choices.iter().map(|&word| word.into()).collect())
    }

    /// A file or inline rows; read with [`Options::table`], which has exactly these columns, in this order.
    pub fn table(columns: impl IntoIterator<Item = Column>) -> Self {
        Self::Table(columns.into_iter().collect())
    }

    /// A table of `u`, `v` and `length`, which is 1 by default.
    pub fn edges() -> Self {
        Self::table([Column::name("u"), Column::name("v"), Column::number("length").or("1")])
    }
}

/// A column of a table setting.
#[repr(C)]
#[derive(Clone, Debug, StableAbi)]
#[non_exhaustive]
pub struct Column {
    /// The heading.
    #[doc(hidden)]
    pub heading: RString,
    /// Whether cells are numbers, which the host rewrites so that they parse as [`Decimal`](crate::Decimal).
    #[doc(hidden)]
    pub numeric: bool,
    /// The value of an empty cell. Without one the column is required.
    #[doc(hidden)]
    pub default: ROption<RString>,
}

impl Column {
    /// A required column of text.
    pub fn name(heading: &str) -> Self {
        Self { heading: heading.into(), numeric: false, default: ROption::RNone }
    }

    /// A required column of numbers; read with [`Table::number`](crate::Table::number).
    pub fn number(heading: &str) -> Self {
        Self { numeric: true, ..Self::name(heading) }
    }

    /// Makes the column optional, with this value for an empty cell.
    pub fn or(self, default: &str) -> Self {
        Self { default: ROption::RSome(default.into()), ..self }
    }
}
