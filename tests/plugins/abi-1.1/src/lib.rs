//! A plugin as it was built on the day of ABI 1.1. It shares no code with the SDK, and must never change.

#![allow(dead_code, non_local_definitions)]

include!("interface.rs");

macro_rules! appended {
    (DomainObject) => {};
    (MinimizerObject) => {
        fn minimize_grid(
            &mut self,
            problem: &GridProblem,
            mut flows: RSliceMut<'_, i64>,
            mut moves: RSliceMut<'_, bool>,
            _: &Control<'_>,
        ) -> Reply<bool> {
            while grid::augment(problem, &mut flows, &mut moves) {}
            ROk(true)
        }
    };
}

#[path = "../../abi-1.0/src/domain.rs"]
mod domain;
mod grid;
#[path = "../../abi-1.0/src/minimizer.rs"]
mod minimizer;
#[path = "../../abi-1.0/src/root.rs"]
mod root;

fn plugin() -> Plugin {
    let (open_domain, open_minimizer) = root::openers();
    Plugin { describe: root::describe, forward_logs: root::forward_logs, open_domain, open_minimizer }
}
