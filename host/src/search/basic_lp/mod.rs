//! The basic LP relaxation of a factor graph. For a multiway cut it is that of Călinescu, Karloff and Rabani.
//!
//! Each variable has a distribution on its labels, and each factor one on its entries, with those marginals. In the
//! dual a variable sends each of its factors a *message*: a cost for each label, which the factor then bears in its
//! place. What the variable keeps is its *belief*. No labeling changes its value, so the least beliefs and the least
//! values of the factors add up to a lower bound, whatever the messages are.
//!
//! [`message_passing`] and [`primal_dual`] propose messages in floats, and only [`dual`] says what they prove.

mod cycles;
mod dual;
mod layout;
mod marginal;
mod message_passing;
mod primal_dual;
mod projection;

pub(super) use dual::Dual;
pub(super) use layout::{Layout, Point};
pub(super) use message_passing::{decode, pass_messages};
pub(super) use primal_dual::PrimalDual;
