//! The least value of one term over a neighbourhood, less what it has sent to its variables.
//!
//! Complexity: every combination of choices is tried, except for a link between two vertices of high degree
//! that the domain relates. Its choices fall into a few classes of equal distance, and that takes linear time.

use lconvex_sdk::{Cost, Relation, Result, Side, Vertex, next_assignment};

use super::exact::add;
use super::terms::Terms;
use crate::convexity::Term;

/// Up to this many combinations, a link is evaluated at all of them.
const MAX_TABULATED: usize = 1024;

/// A variable's vertices, its own first, and what the term has sent to each.
pub(super) struct Choices<'a> {
    pub vertices: &'a [Vertex],
    pub sent: Vec<i128>,
}

/// Values are multiplied by the `denominator` of what was sent.
pub(super) fn least_value(
    terms: &Terms,
    term: Term,
    side: Side,
    denominator: i128,
    choices: &[Choices],
) -> Result<Cost> {
    let counts = Vec::from_iter(choices.iter().map(|choices| choices.sent.len() as u32));
    let mut least = Cost::INFINITE;
    let mut consider = |value: Cost, picks: &[u32]| {
        let sent = choices
            .iter()
            .zip(picks)
            .try_fold(0, |sum, (choices, &pick)| add(sum, choices.sent[pick as usize]))?;
        value.times(denominator)?.minus(sent).map(|left| least = least.min(left))
    };
    if let (Term::Link { .. }, [first, second]) = (term, choices)
        && first.sent.len() * second.sent.len() > MAX_TABULATED
        && let Some(pairs) = representatives(terms, side, [first, second])?
    {
        for picks @ [a, b] in pairs {
            consider(
                terms.values(term, &[&[first.vertices[a as usize]], &[second.vertices[b as usize]]])?[0],
                &picks,
            )?;
        }
        return Ok(least);
    }
    let mut picks = vec![0; choices.len()];
    for value in terms.values(term, &Vec::from_iter(choices.iter().map(|choices| choices.vertices)))? {
        consider(value, &picks)?;
        next_assignment(&mut picks, &counts);
    }
    Ok(least)
}

/// For each distance that a link's ends can step to, pairs among which is the one that was sent most.
fn representatives(terms: &Terms, side: Side, ends: [&Choices; 2]) -> Result<Option<Vec<[u32; 2]>>> {
    let (here, mut relations) = (ends.map(|end| end.vertices[0]), Vec::new());
    terms.domain.relate(terms.measure(), side, &here, &[[0, 1]], &mut relations)?;
    let labels = |end: usize| 0..ends[end].sent.len() as u32;
    let most = |end: usize, among: &dyn Fn(u32) -> bool| {
        labels(end).filter(|&label| among(label)).max_by_key(|&label| ends[end].sent[label as usize])
    };
    let (mut leaders, mut pairs) = ([vec![], vec![]], Vec::new());
    for end in 0..2 {
        leaders[end] = match relations[0].relation {
            Relation::Opaque => return Ok(None),
            Relation::Apart(first, second) => {
                let (shape, port) = (terms.domain.shape(here[end], side)?, [first, second][end]);
                (-2..=2).filter_map(|reach| most(end, &|label| shape.reach(port, label) == reach)).collect()
            }
            // The best two different rays are among the best two of each end.
            Relation::Together => {
                let best = most(end, &|label| label > 0);
                let to_both =
                    |&label: &u32| ends[0].sent[label as usize].saturating_add(ends[1].sent[label as usize]);
                pairs = Vec::from_iter(labels(0).skip(1).max_by_key(to_both).map(|label| [label; 2]));
                [Some(0), best, most(end, &|label| label > 0 && Some(label) != best)]
                    .into_iter()
                    .flatten()
                    .collect()
            }
        };
    }
    pairs.extend(leaders[0].iter().flat_map(|&a| leaders[1].iter().map(move |&b| [a, b])));
    Ok(Some(pairs))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Function, Labeling, Opened, Plugin};

    #[test]
    fn the_classes_of_a_hub_give_what_all_pairs_do() -> Result<()> {
        let spokes = (2..90).map(|leaf| (leaf % 2 * 100, leaf, 1));
        let mut labeling = Labeling::new(Plugin::tree(spokes.chain([(0, 1, 1), (1, 100, 1)]))?);
        labeling.add_link("u", "v", 0, 3, &Function::Linear)?;
        let (terms, mut random, mut hubs) =
            (Terms::of_labeling(&labeling, Opened::of(&labeling)?)?, fastrand::Rng::with_seed(1), 0);
        for (names, side) in [["0", "0"], ["0", "100"]]
            .repeat(100)
            .into_iter()
            .flat_map(|names| Side::BOTH.map(|side| (names, side)))
        {
            let [u, v] = names
                .map(|name| terms.domain.neighbourhood(terms.domain.parse(name).unwrap(), side).unwrap());
            let choices = [&u, &v].map(|vertices| Choices {
                vertices,
                sent: vertices.iter().map(|_| random.i128(-40..40) / random.i128(1..30)).collect(),
            });
            let values = terms.values(terms.pairs[0], &[&u, &v])?.into_iter().enumerate();
            let all = values.map(|(at, value)| {
                value.minus(choices[0].sent[at / v.len()] + choices[1].sent[at % v.len()]).unwrap()
            });
            assert_eq!(Some(least_value(&terms, terms.pairs[0], side, 1, &choices)?), all.min());
            hubs += usize::from(u.len() * v.len() > MAX_TABULATED);
        }
        assert_eq!(hubs, 200);
        Ok(())
    }
}
