//! The flat form in which serde sees a constraint: the keys that it has say what kind it is.

use std::collections::BTreeMap;

use glam::DVec3;
use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};

use super::{Constraint, Demand, Place};

/// A constraint, a point of a curve, or the place that a tangent leads to.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(expecting = "an object with \"vertex\", \"face\" or \"curve\"")]
pub(crate) struct Item {
    #[serde(skip_serializing_if = "Option::is_none")]
    level: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    vertex: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    face: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    weights: Option<Vec<f64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    target: Option<DVec3>,
    #[serde(skip_serializing_if = "Option::is_none")]
    toward: Option<Box<Item>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    tangent: Option<DVec3>,
    #[serde(skip_serializing_if = "Option::is_none")]
    closed: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    curve: Option<Vec<Item>>,
    #[serde(flatten, skip_serializing)]
    pub unknown: BTreeMap<String, IgnoredAny>,
}

impl Item {
    /// This and the items in it.
    pub fn all(&self) -> impl Iterator<Item = &Self> {
        let inner = self.curve.iter().flatten().chain(self.toward.as_deref());
        std::iter::once(self).chain(inner)
    }

    fn at(place: Place, target: Option<DVec3>) -> Self {
        let mut item = Self {
            target,
            ..Self::default()
        };
        match place {
            Place::Vertex(vertex) => item.vertex = Some(vertex.0),
            Place::Face { face, weights } => {
                (item.face, item.weights) = (Some(face.0), Some(weights))
            }
        }
        item
    }

    fn take_place(&mut self) -> Result<Place, String> {
        match (self.vertex.take(), self.face.take(), self.weights.take()) {
            (Some(vertex), None, None) => Ok(Place::Vertex(vertex.into())),
            (None, Some(face), Some(weights)) => Ok(Place::Face {
                face: face.into(),
                weights,
            }),
            _ => Err("a place is either \"vertex\", or \"face\" with \"weights\"".into()),
        }
    }

    fn take_point(&mut self) -> Result<(Place, DVec3), String> {
        let place = self.take_place()?;
        Ok((place, self.target.take().ok_or("\"target\" is missing")?))
    }

    /// Takes something out, and fails if that leaves a key, which would otherwise be lost unseen.
    fn only<T>(mut self, take: impl FnOnce(&mut Self) -> Result<T, String>) -> Result<T, String> {
        let taken = take(&mut self)?;
        let keys = [
            ("level", self.level.is_some()),
            ("vertex", self.vertex.is_some()),
            ("face", self.face.is_some()),
            ("weights", self.weights.is_some()),
            ("target", self.target.is_some()),
            ("toward", self.toward.is_some()),
            ("tangent", self.tangent.is_some()),
            ("closed", self.closed.is_some()),
            ("curve", self.curve.is_some()),
        ];
        match keys.into_iter().find(|key| key.1) {
            Some((key, _)) => Err(format!("\"{key}\" does not go with the other keys")),
            None => Ok(taken),
        }
    }

    fn take_constraint(&mut self) -> Result<Constraint, String> {
        let level = self.level.take().unwrap_or_default();
        if let Some(curve) = self.curve.take() {
            let points = curve.into_iter().enumerate().map(|(i, point)| {
                (point.only(Self::take_point)).map_err(|cause| format!("point {i}: {cause}"))
            });
            let (points, closed) = (points.collect::<Result<_, _>>()?, self.closed.take());
            return Ok(Constraint::curve(level, points, closed == Some(true)));
        }
        match (self.toward.take(), self.tangent.take()) {
            (Some(toward), Some(tangent)) => {
                let toward = toward.only(Self::take_place);
                let toward = toward.map_err(|cause| format!("toward: {cause}"))?;
                Ok(Constraint::tangent(
                    level,
                    self.take_place()?,
                    toward,
                    tangent,
                ))
            }
            (None, None) => {
                let (place, target) = self.take_point()?;
                Ok(Constraint::point(level, place, target))
            }
            _ => Err("\"toward\" and \"tangent\" go together".into()),
        }
    }
}

impl TryFrom<Item> for Constraint {
    type Error = String;

    fn try_from(item: Item) -> Result<Self, String> {
        item.only(Item::take_constraint)
    }
}

impl From<Constraint> for Item {
    fn from(Constraint { level, demand }: Constraint) -> Self {
        let item = match demand {
            Demand::Point { place, target } => Self::at(place, Some(target)),
            Demand::Tangent {
                place,
                toward,
                target,
            } => Self {
                toward: Some(Box::new(Self::at(toward, None))),
                tangent: Some(target),
                ..Self::at(place, None)
            },
            Demand::Curve { points, closed } => {
                let points = points.into_iter().map(|(at, to)| Self::at(at, Some(to)));
                Self {
                    curve: Some(points.collect()),
                    closed: closed.then_some(true),
                    ..Self::default()
                }
            }
        };
        Self {
            level: Some(level),
            ..item
        }
    }
}
