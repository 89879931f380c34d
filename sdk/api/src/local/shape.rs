//! The semilattices that labels come from.

use abi_stable::StableAbi;

use super::Label;

/// The order on a variable's labels. Label 0 is the least.
#[repr(u32)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, StableAbi)]
pub enum Shape {
    /// S_k: the labels 1 to `rays` are incomparable. With no rays the variable cannot move.
    Star {
        /// k.
        rays: u32,
    },
    /// S_{k,l}: the pair (a, b), with a ≤ k and b ≤ l, has the label a × (l + 1) + b. With a and b at
    /// least 1, it lies above (0, 0), and below (a, 0) and (0, b).
    ///
    /// With l = 2 the variable is a *ball* in a tree: a is the direction in which its centre moves, and
    /// b = 1 shrinks its radius while b = 2 grows it. When both change, each changes by a half.
    Twisted {
        /// k.
        first: u32,
        /// l.
        second: u32,
    },
    /// Any other modular semilattice.
    General {
        /// How many labels it has, 0 included.
        labels: u32,
        /// Its number for [`LocalProblem::covers`](super::LocalProblem::covers). Domains leave this 0.
        order: u32,
    },
}

/// A direction in which to watch a star or a ball move.
#[repr(transparent)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, StableAbi)]
pub struct Port(pub u32);

impl Port {
    /// The direction that every ray leads away from. `Port(a)`, for a ≥ 1, is the direction of ray a.
    pub const AWAY: Self = Self(0);
    /// No direction: every label has reach 0.
    pub const STILL: Self = Self(u32::MAX);
    /// A ball's radius: the reach is its growth, in halves.
    pub const RADIUS: Self = Self(u32::MAX - 1);

    /// The ray that the port looks along, if it is none of the three constants.
    #[inline(always)]
    pub fn ray(self) -> Option<Label> {
        (self != Self::AWAY && self.0 < Self::RADIUS.0).then_some(self.0)
    }
}

impl Shape {
    /// The shape of a variable that cannot move.
    pub const FIXED: Self = Self::Star { rays: 0 };

    /// The number of labels, 0 included.
    #[inline(always)]
    pub fn label_count(self) -> u32 {
        match self {
            Self::Star { rays } => rays + 1,
            Self::Twisted { first, second } => (first + 1) * (second + 1),
            Self::General { labels, .. } => labels,
        }
    }

    /// How much further `label` reaches through `port` than label 0 does.
    ///
    /// On a star that is 1 for the port's own ray and −1 for every other. A ball adds the growth of its
    /// radius. Other shapes have no ports.
    #[inline(always)]
    pub fn reach(self, port: Port, label: Label) -> i32 {
        // By the change of the radius; then for a centre that stays, that goes along the port, and that does not.
        const REACH: [[i8; 3]; 3] = [[0, 1, -1], [-1, 0, -1], [1, 1, 0]];
        const GROWTH: [[i8; 3]; 3] = [[0; 3], [-2, -1, -1], [2, 1, 1]];
        let (ray, radius, table) = match self {
            Self::Star { .. } => (label, 0, &REACH),
            Self::Twisted { second: 2, .. } => {
                (label / 3, label % 3, if port == Port::RADIUS { &GROWTH } else { &REACH })
            }
            _ => return 0,
        };
        let heading = usize::from(ray != 0) << usize::from(ray != port.0);
        i32::from(table[radius as usize][heading]) * i32::from(port != Port::STILL)
    }
}
