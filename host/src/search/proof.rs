//! The steps of a certificate, gathered for as long as they are few enough to keep.

use crate::report::tree::Step;

pub(super) struct Proof {
    /// `None` once they were too many.
    steps: Option<Vec<Step>>,
    size: usize,
    limit: usize,
}

impl Proof {
    /// It keeps up to `limit` numbers.
    pub fn new(limit: usize) -> Self {
        Self { steps: (limit > 0).then(Vec::new), size: 0, limit }
    }

    pub fn is_kept(&self) -> bool {
        self.steps.is_some()
    }

    pub fn push(&mut self, step: Step) {
        self.size += step.size();
        self.steps.take_if(|_| self.size > self.limit);
        if let Some(steps) = &mut self.steps {
            steps.push(step);
        }
    }

    pub fn append(&mut self, other: Self) {
        match other.steps {
            Some(steps) => steps.into_iter().for_each(|step| self.push(step)),
            None => self.steps = None,
        }
    }

    pub fn len(&self) -> usize {
        self.steps.as_ref().map_or(0, Vec::len)
    }

    pub fn into_steps(self) -> Option<Vec<Step>> {
        self.steps
    }
}
