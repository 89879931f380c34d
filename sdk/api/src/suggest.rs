//! "Did you mean": the known name nearest to a misspelt one.

/// Longer names are not compared: the distance is quadratic, and nobody types them.
const LONGEST_COMPARED: usize = 200;

/// The candidate that `name` most likely misspells, if any is close.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    if name.len() > LONGEST_COMPARED {
        return None;
    }
    let name = name.to_lowercase();
    let tolerance = name.chars().count().div_ceil(3);
    candidates
        .into_iter()
        .filter(|candidate| candidate.len().abs_diff(name.len()) <= 2 * tolerance)
        .map(|candidate| (strsim::osa_distance(&name, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= tolerance && distance < name.len())
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}

/// The end of a message about an unknown name: `; did you mean "x"?`, or the choices if they are few.
pub fn suggestion<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    let candidates: Vec<&str> = candidates.into_iter().collect();
    match nearest(name, candidates.iter().copied()) {
        Some(near) => format!("; did you mean {near:?}?"),
        None if (1..=16).contains(&candidates.len()) => format!("; there are: {}", candidates.join(", ")),
        None => String::new(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn suggests_only_what_is_close() {
        let keys = ["edges", "terminals", "nodes", "u"];
        assert_eq!(nearest("terminls", keys), Some("terminals"));
        assert_eq!(nearest("EGDES", keys), Some("edges"));
        assert_eq!(nearest("x", keys), None);
        assert_eq!(suggestion("colour", keys), "; there are: edges, terminals, nodes, u");
    }
}
