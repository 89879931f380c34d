//! How exact numbers and ordered maps are written in JSON.

use std::fmt;
use std::marker::PhantomData;

use lconvex_sdk::Decimal;
use serde::de::{Error, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::model::Name;

/// A decimal as a plain JSON number, with all its digits.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(transparent)]
pub(super) struct Exact(#[serde(with = "exact")] pub Decimal);

pub(super) mod exact {
    use super::*;

    pub fn serialize<S: Serializer>(number: &Decimal, serializer: S) -> Result<S::Ok, S::Error> {
        let number: serde_json::Number = number.to_string().parse().map_err(serde::ser::Error::custom)?;
        number.serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Decimal, D::Error> {
        serde_json::Number::deserialize(deserializer)?.as_str().parse().map_err(D::Error::custom)
    }
}

/// A JSON object as its pairs, in order.
pub(super) struct Pairs<T>(pub T);

impl<T: Serialize> Serialize for Pairs<&[(Name, T)]> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, value)| (name, value)))
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Pairs<Vec<(Name, T)>> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct PairVisitor<T>(PhantomData<T>);

        impl<'de, T: Deserialize<'de>> Visitor<'de> for PairVisitor<T> {
            type Value = Vec<(Name, T)>;

            fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
                f.write_str("an object")
            }

            fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
                let (mut pairs, mut seen) = (Vec::new(), rustc_hash::FxHashSet::default());
                while let Some((name, value)) = map.next_entry::<Name, T>()? {
                    if !seen.insert(name.clone()) {
                        return Err(A::Error::custom(format_args!("{name:?} is given twice")));
                    }
                    pairs.push((name, value));
                }
                Ok(pairs)
            }
        }

        deserializer.deserialize_map(PairVisitor(PhantomData)).map(Self)
    }
}

type OptionalPairs<T> = Option<Vec<(Name, T)>>;

pub(super) mod map {
    use super::*;

    pub fn serialize<S: Serializer, T: Serialize>(
        pairs: &OptionalPairs<T>,
        to: S,
    ) -> Result<S::Ok, S::Error> {
        pairs.as_deref().map(Pairs).serialize(to)
    }

    pub fn deserialize<'de, D, T>(from: D) -> Result<OptionalPairs<T>, D::Error>
    where
        D: Deserializer<'de>,
        T: Deserialize<'de>,
    {
        Ok(Option::<Pairs<_>>::deserialize(from)?.map(|pairs| pairs.0))
    }
}

pub(super) mod exact_map {
    use super::*;

    pub fn serialize<S: Serializer>(pairs: &OptionalPairs<Decimal>, to: S) -> Result<S::Ok, S::Error> {
        to.collect_map(pairs.iter().flatten().map(|(name, number)| (name, Exact(*number))))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<OptionalPairs<Decimal>, D::Error> {
        let pairs: OptionalPairs<Exact> = map::deserialize(from)?;
        Ok(pairs.map(|pairs| pairs.into_iter().map(|(name, number)| (name, number.0)).collect()))
    }
}
