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
    pub name: RString,
    /// The plugin's own version.
    pub version: RString,
    /// One line for `lconvex plugins info`.
    pub summary: RString,
    /// The keys that the plugin reads. The host refuses all others.
    pub settings: RVec<Setting>,
    /// Small configurations for the conformance test. With none, it opens the plugin without options.
    pub examples: RVec<Options>,
    /// When the config names no minimizer, those of higher priority are tried first.
    pub priority: i32,
}

impl Description {
    /// A plugin with no settings, of priority 0.
    pub fn new(name: &str, version: &str, summary: &str) -> Self {
        let (settings, examples) = (RVec::new(), RVec::new());
        Self {
            name: name.into(),
            version: version.into(),
            summary: summary.into(),
            settings,
            examples,
            priority: 0,
        }
    }

    /// Declares a key. A key that takes several kinds of value is declared once for each.
    pub fn setting(mut self, key: &str, kind: SettingKind, help: &str) -> Self {
        self.settings.push(Setting { key: key.into(), kind, help: help.into() });
        self
    }

    /// Adds a configuration for the conformance test.
    pub fn example(mut self, options: Options) -> Self {
        self.examples.push(options);
        self
    }

    /// Sets the priority. The bundled minimizers have 10 (`basic-lp`) to 30 (`network-flow`).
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
    /// Any text; read with [`Options::text`].
    Text,
    /// One of these words; read with [`Options::text`].
    Word(RVec<RString>),
    /// A list of names; read with [`Options::list`].
    List,
    /// A file or inline rows. The host reads it and hands over exactly these columns, in this order.
    Table(RVec<Column>),
}

impl SettingKind {
    /// [`SettingKind::Word`] from plain strings.
    pub fn word(choices: &[&str]) -> Self {
        Self::Word(choices.iter().map(|&word| word.into()).collect())
    }

    /// A table of `u`, `v` and `length`, which is 1 by default.
    pub fn edges() -> Self {
        Self::Table(vec![Column::name("u"), Column::name("v"), Column::number("length").or("1")].into())
    }
}

/// A column of a table setting.
#[repr(C)]
#[derive(Clone, Debug, StableAbi)]
#[non_exhaustive]
pub struct Column {
    /// The heading.
    pub heading: RString,
    /// Whether cells are numbers, which the host rewrites so that they parse as [`Decimal`](crate::Decimal).
    pub numeric: bool,
    /// The value of an empty cell. Without one the column is required.
    pub default: ROption<RString>,
}

impl Column {
    /// A required column of text.
    pub fn name(heading: &str) -> Self {
        Self { heading: heading.into(), numeric: false, default: ROption::RNone }
    }

    /// A required column of numbers.
    pub fn number(heading: &str) -> Self {
        Self { numeric: true, ..Self::name(heading) }
    }

    /// Makes the column optional.
    pub fn or(self, default: &str) -> Self {
        Self { default: ROption::RSome(default.into()), ..self }
    }
}
