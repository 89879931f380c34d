//! What a descent is asked for, and what it returns.

use lconvex_sdk::{Message, Side, Vertex};

use crate::objective::Objective;

/// How a minimizer is proved to be one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Proof {
    /// The problem has a certificate of its own.
    Elsewhere,
    /// By the duals of the last local problems, checked and dropped.
    Checked,
    /// By the same duals, checked and returned.
    Kept,
}

/// One objective to minimise.
pub(crate) struct Task<'a, O = Objective> {
    pub objective: &'a O,
    pub stage: &'static str,
    /// Roughly how far, in edges, a minimizer lies from the start. It sets the coarsest scale.
    pub spread: i128,
    /// For the progress report: a problem that scales by itself has made each edge stand for 2^`phase`.
    pub phase: u32,
    /// Whether the objective is known to be L-convex. If not, the result is a local minimum.
    pub convex: bool,
    pub proof: Proof,
    /// A neighbourhood of the start that holds the whole domain, so that one step on that side is enough.
    pub only_side: Option<Side>,
    /// What one unit of the objective is to the user, for the progress report.
    pub unit: f64,
}

impl<'a, O> Task<'a, O> {
    /// An L-convex objective to be minimised without scaling, its last step checked.
    pub fn new(objective: &'a O, stage: &'static str) -> Self {
        Self {
            objective,
            stage,
            spread: 0,
            phase: 0,
            convex: true,
            proof: Proof::Checked,
            only_side: None,
            unit: 1.0,
        }
    }

    /// The same, with the objective in another form.
    pub fn on<P>(&self, objective: &'a P) -> Task<'a, P> {
        let Self { stage, spread, phase, convex, proof, only_side, unit, .. } = *self;
        Task { objective, stage, spread, phase, convex, proof, only_side, unit }
    }
}

/// Where a descent ended.
pub(crate) struct Minimum<V = Vertex> {
    pub point: Vec<V>,
    pub value: i128,
    /// False if a limit or the user stopped the descent: the point is then merely feasible.
    pub finished: bool,
    /// One for each side, under [`Proof::Kept`].
    pub duals: Vec<LocalDual>,
}

/// The checked dual of the last local problem of one side.
pub(crate) struct LocalDual {
    pub side: Side,
    pub denominator: u64,
    pub messages: Vec<Message>,
}
