//! The duals of the last local problems, which are the certificate of a labeling or an image.

use lconvex_sdk::handle::DomainHandle;
use lconvex_sdk::{Error, Message, Result, Side, Vertex};
use rustc_hash::FxHashMap;

use crate::descent::{self, Minimum, Proof};
use crate::model::Names;
use crate::reductions::context::Context;
use crate::report::{DualMessage, LocalDual, LocalDuals, Name, VariableId};

/// The duals of more terms than this are kept only if somebody asks for them.
pub(in crate::reductions) const FEW_TERMS: usize = LocalDuals::LARGE / 2;

pub(in crate::reductions) fn proof_for(terms: usize, context: &Context) -> Proof {
    if terms <= FEW_TERMS || context.settings.certificate { Proof::Kept } else { Proof::Checked }
}

pub(in crate::reductions) fn note_if_left_out<V>(context: &mut Context, proof: Proof, minimum: &Minimum<V>) {
    if proof == Proof::Checked && minimum.finished {
        context.notes.push(LocalDuals::LEFT_OUT.into());
    }
}

/// Those of both sides as the document writes them, if both are there. Pixels have no names.
pub(in crate::reductions) fn named(
    domain: &DomainHandle,
    variables: Option<&Names>,
    duals: Vec<descent::LocalDual>,
    point: &[Vertex],
) -> Result<Option<LocalDuals>> {
    let Ok(mut duals) = <[descent::LocalDual; 2]>::try_from(duals) else { return Ok(None) };
    duals.sort_by_key(|dual| dual.side == Side::Ideal);
    let [filter, ideal] = duals.map(|dual| named_side(domain, variables, dual, point));
    Ok(Some(LocalDuals { filter: filter?, ideal: ideal? }))
}

fn named_side(
    domain: &DomainHandle,
    variables: Option<&Names>,
    dual: descent::LocalDual,
    point: &[Vertex],
) -> Result<LocalDual> {
    let mut names: FxHashMap<(Vertex, u32), Name> = FxHashMap::default();
    let mut name = |from: Vertex, label: u32| {
        if let Some(name) = names.get(&(from, label)) {
            return Ok(name.clone());
        }
        let mut to = [from];
        domain.step(dual.side, &[label], &mut to)?;
        let name = Name::from(domain.name(to[0])?);
        names.insert((from, label), name.clone());
        Ok::<_, Error>(name)
    };
    let named = |&Message { term, variable, label, amount }: &Message| {
        let vertex =
            (label != Message::EVERY_MOVE).then(|| name(point[variable as usize], label)).transpose()?;
        let variable = match variables.filter(|names| (variable as usize) < names.len()) {
            Some(names) => VariableId::Name(names[variable].clone()),
            None => VariableId::Index(variable),
        };
        Ok(DualMessage { term, variable, vertex, amount: amount.finite().ok_or_else(Error::overflow)? })
    };
    Ok(LocalDual {
        denominator: dual.denominator.into(),
        messages: dual.messages.iter().map(named).collect::<Result<_>>()?,
    })
}
