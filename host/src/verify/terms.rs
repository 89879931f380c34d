//! A labeling or an image as the terms that a certificate numbers, taken from the problem itself.

use lconvex_sdk::handle::DomainHandle;
use lconvex_sdk::{Cost, Decimal, Measure, Result, Vertex};

use super::exact::require;
use super::image::ImageTerms;
use super::pair_cost::PairCost;
use crate::convexity::{TableTerm, Term};
use crate::model::width::cost;
use crate::model::{Labeling, Opened, Plugin, Restoration, Unwrapping};

/// The most combinations of choices in one term.
const MAX_COMBINATIONS: usize = 1 << 28;

pub(super) struct Terms<'a> {
    pub domain: DomainHandle,
    pub variable_count: usize,
    /// Anchors and links. Their penalties are indices of `costs`.
    pub pairs: Vec<Term<'static>>,
    /// An image's stand in their place.
    pub of_image: Option<ImageTerms<'a>>,
    pub costs: Vec<PairCost<'a>>,
    pub tables: Vec<TableTerm>,
    /// The terms that depend on no variable.
    pub constant: Cost,
    /// Values count units of 10^−`places`.
    pub places: u32,
    /// Whether the value is taken under unequal edge lengths, and the certificate under equal ones.
    pub by_length: bool,
    pub describe: Box<dyn Fn(usize) -> String + 'a>,
}

impl<'a> Terms<'a> {
    pub fn new(
        domain: DomainHandle,
        variable_count: usize,
        places: u32,
        describe: impl Fn(usize) -> String + 'a,
    ) -> Self {
        let (pairs, costs, tables, constant, by_length) = Default::default();
        Self {
            domain,
            variable_count,
            pairs,
            of_image: None,
            costs,
            tables,
            constant,
            places,
            by_length,
            describe: Box::new(describe),
        }
    }

    pub fn of_labeling(labeling: &'a Labeling, opened: Opened) -> Result<Self> {
        let (places, edge) = (labeling.places(opened.edge), opened.edge);
        let tables = labeling.tables.iter().map(|table| {
            Ok(TableTerm {
                scope: table.scope.clone(),
                rows: opened.rows(table, places)?,
                default: cost(table.default, places)?,
            })
        });
        let tables = tables.collect::<Result<Vec<_>>>()?;
        let mut terms =
            Self::new(opened.domain, labeling.variables.len(), places, |term| labeling.describe(term));
        terms.by_length = opened.by_length;
        for given in &labeling.pair_costs {
            terms.costs.push(PairCost {
                edge,
                offset: given.offset,
                ..PairCost::new(labeling.function(given), given.weight)
            });
        }
        for (term, is_link) in labeling.pair_terms() {
            let (penalty, [variable, other]) = (term.cost as u32, term.ends);
            match is_link {
                false => terms.pairs.push(Term::Anchor {
                    variable,
                    vertex: opened.vertices[other as usize],
                    penalty,
                }),
                true if variable != other => terms.pairs.push(Term::Link { pair: term.ends, penalty }),
                true => terms.constant = terms.constant.plus(cost(terms.costs[term.cost].at(0)?, places)?)?,
            }
        }
        for table in tables {
            match table.scope.is_empty() {
                true => terms.constant = terms.constant.plus(table.value(&[]))?,
                false => terms.tables.push(table),
            }
        }
        Ok(terms)
    }

    pub fn of_restoration(restoration: &'a Restoration, lattice: &Plugin) -> Result<Self> {
        let Restoration { image, data, smooth, .. } = restoration;
        let (domain, known) =
            (lattice.between(restoration.range()).open_domain()?, image.known.count_ones(..));
        let describe = move |term| if term < known { data } else { &smooth.term }.description.clone();
        let (of_image, costs) = ImageTerms::of_restoration(restoration, &domain)?;
        let places = restoration.places(&restoration.stencil())?;
        Ok(Self {
            of_image: Some(of_image),
            costs,
            ..Self::new(domain, image.levels.len(), places, describe)
        })
    }

    pub fn of_unwrapping(unwrapping: &'a Unwrapping, lattice: &Plugin) -> Result<Self> {
        let (of_image, costs) = ImageTerms::of_unwrapping(unwrapping)?;
        let (count, places) = (unwrapping.image.levels.len(), unwrapping.places(&unwrapping.stencil())?);
        let describe = |_| unwrapping.smooth.term.description.clone();
        Ok(Self {
            of_image: Some(of_image),
            costs,
            ..Self::new(lattice.open_domain()?, count, places, describe)
        })
    }

    /// The anchors and the links.
    pub fn pair_terms(&self) -> impl Iterator<Item = Term<'static>> {
        self.pairs.iter().copied().chain(self.of_image.iter().flat_map(ImageTerms::iter))
    }

    #[allow(clippy::map_identity, reason = "the map shortens a lifetime")]
    pub fn iter(&self) -> impl Iterator<Item = Term<'_>> {
        self.pair_terms().map(|term| -> Term<'_> { term }).chain(self.tables.iter().map(Term::Table))
    }

    /// What anchors and links are functions of: a signed difference where there is one.
    pub fn measure(&self) -> Measure {
        self.domain.properties().measure("difference").unwrap_or(Measure::DISTANCE)
    }

    /// A term at every combination of its variables' `choices`, the last changing fastest.
    pub fn values(&self, term: Term, choices: &[&[Vertex]]) -> Result<Vec<Cost>> {
        let size = choices.iter().fold(1_usize, |size, members| size.saturating_mul(members.len()));
        require!(size <= MAX_COMBINATIONS, "a term has too many values in one neighbourhood to check");
        let of_pair = |penalty: u32, others: &[Vertex]| {
            let measures = self.domain.tabulate(self.measure(), choices[0], others)?;
            let mut values = Vec::with_capacity(measures.len());
            // Around a hub nearly all neighbours are equally far.
            for run in measures.chunk_by(|a, b| a == b) {
                let value = cost(self.costs[penalty as usize].at(run[0])?, self.places)?;
                let value = value.times(self.of_image.as_ref().map_or(1, |image| image.factor(term)))?;
                values.resize(values.len() + run.len(), value);
            }
            Ok(values)
        };
        match term {
            Term::Anchor { vertex, penalty, .. } => of_pair(penalty, &[vertex]),
            Term::Link { penalty, .. } => of_pair(penalty, choices[1]),
            Term::Table(table) => {
                let mut row = vec![Vertex::default(); choices.len()];
                let value = |mut entry: usize| {
                    for (vertex, members) in row.iter_mut().zip(choices).rev() {
                        (*vertex, entry) = (members[entry % members.len()], entry / members.len());
                    }
                    table.value(&row)
                };
                Ok((0..size).map(value).collect())
            }
        }
    }

    /// The value in the user's units, which must be finite.
    pub fn value(&self, point: &[Vertex]) -> Result<Decimal> {
        let finer = if self.by_length { self.domain.properties().length_places } else { 0 };
        let (at, mut total) = (|&variable: &u32| &point[variable as usize], self.constant);
        let of_length = |penalty: u32, a: &Vertex, b: &Vertex| {
            cost(self.costs[penalty as usize].at(self.domain.length(*a, *b)?)?, self.places)
        };
        for (index, term) in self.iter().enumerate() {
            let value = match &term {
                Term::Anchor { variable, vertex, penalty } if self.by_length => {
                    of_length(*penalty, at(variable), vertex)?
                }
                Term::Link { pair: [u, v], penalty } if self.by_length => of_length(*penalty, at(u), at(v))?,
                _ => self.values(
                    term,
                    &Vec::from_iter(term.scope().iter().map(|v| std::slice::from_ref(at(v)))),
                )?[0],
            };
            require!(value.is_finite(), "the solution breaks a hard limit of {}", (self.describe)(index));
            total = total.plus(value)?;
        }
        require!(total.is_finite(), "a term that depends on no variable is infinite");
        Ok(Decimal::new(total.finite().unwrap_or_default(), self.places + finer))
    }
}
