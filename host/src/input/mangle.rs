//! Damaged copies of a file, for the parsers' property tests.

const COPIES: usize = 1500;
const SPLINTERS: [&str; 16] = [
    "\"",
    "'",
    "(",
    ")",
    "[",
    "]",
    "<",
    "&",
    ",",
    ";",
    "\n",
    "-",
    "é",
    "1e999",
    "99999999999999999999",
    "4000000000",
];

/// The same seeded copies on every run, each with a few cuts, repeats, flips or splinters.
pub(super) fn mangled(file: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    let mut random = fastrand::Rng::with_seed(file.len() as u64);
    (0..COPIES).map(move |_| {
        let mut bytes = file.to_vec();
        for _ in 0..random.usize(1..4) {
            let start = random.usize(0..=bytes.len());
            let end = (start + random.usize(0..8)).min(bytes.len());
            let (replaced, by) = match random.u8(0..9) {
                0 => (start..bytes.len(), Vec::new()),
                1 | 2 => (start..end, Vec::new()),
                3 | 4 => (start..start, bytes[start..end].to_vec()),
                5 | 6 => (start..(start + 1).min(bytes.len()), vec![random.u8(..)]),
                _ => (start..start, SPLINTERS[random.usize(..SPLINTERS.len())].into()),
            };
            bytes.splice(replaced, by);
        }
        bytes
    })
}

/// Asserts that `parse` never panics on damaged copies of `text`, and names the file when it refuses one.
pub(super) fn assert_survives<T>(text: &str, parse: impl Fn(&str, &str) -> lconvex_sdk::Result<T>) {
    let mut refused = 0;
    for bytes in mangled(text.as_bytes()) {
        if let Err(error) = parse(&String::from_utf8_lossy(&bytes), "mangled") {
            assert!(error.to_string().starts_with("mangled"), "{error}");
            refused += 1;
        }
    }
    assert!(refused > 0);
}
