//! Damaged copies of a file, for the parsers' property tests.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed, TestRunner};

const TOKENS: &str = "\" ' ( ) [ ] < & , ; \n - é 1e999 99999999999999999999 4000000000";

/// Has `refuses` judge seeded copies of a file, each with a few spans replaced. It must not panic, and must
/// refuse some.
pub(crate) fn assert_no_panic(file: &[u8], refuses: impl Fn(&[u8]) -> bool) {
    let tokens = select(TOKENS.split(' ').map(Vec::from).collect::<Vec<_>>());
    let insertion = prop_oneof![prop::collection::vec(any::<u8>(), 0..2), tokens];
    let length = prop_oneof![4 => 0..2_usize, 4 => 0..8_usize, 1 => Just(file.len())];
    let edits = prop::collection::vec((any::<Index>(), length, insertion), 1..4);
    let config =
        Config { cases: 1500, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
    let refused = std::cell::Cell::new(false);
    let outcome = TestRunner::new(config).run(&edits, |edits| {
        let mut bytes = file.to_vec();
        for (start, length, insertion) in edits {
            let start = start.index(bytes.len() + 1);
            bytes.splice(start..bytes.len().min(start + length), insertion);
        }
        refused.set(refuses(&bytes) || refused.get());
        Ok(())
    });
    assert!(outcome.is_ok() && refused.get(), "{outcome:?}");
}

/// The same for a parser of text, which must also name the file when it refuses one.
pub(crate) fn assert_survives<T>(text: &str, parse: impl Fn(&str, &str) -> lconvex_sdk::Result<T>) {
    assert_no_panic(text.as_bytes(), |bytes| {
        let error = parse(&String::from_utf8_lossy(bytes), "damaged").err();
        error.inspect(|error| assert!(error.to_string().starts_with("damaged"), "{error}")).is_some()
    });
}
