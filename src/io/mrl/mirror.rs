//! Mirror symmetry, which most modelled lattices have: half of their positions then cost a bit.

use std::collections::{HashMap, HashSet};

use super::coder::{Coded, Coder, Name};
use super::faces::Faces;
use super::guess::Value;
use super::predict::TOP;

/// The most neighbours of a vertex that are looked at, and the most that are offered.
const MAX_NEIGHBORS: usize = 16;
const MAX_OFFERS: usize = 3;

/// A plane at right angles to an axis. A coordinate and its image add up to `sum`.
#[derive(Clone, Copy)]
struct Plane {
    axis: usize,
    sum: i64,
}

impl Plane {
    fn reflect(self, mut value: Value) -> Value {
        value[self.axis] = self.sum - value[self.axis];
        value
    }

    /// The best plane through the model's origin or the middle of its box, if any is worth it.
    fn find(values: &[Value], origin: Value) -> Option<Self> {
        let all: HashSet<_> = values.iter().collect();
        let planes = (0..3).flat_map(|axis| {
            let along = values.iter().map(|v| v[axis]);
            let middle = along.clone().min().unwrap_or(0) + along.max().unwrap_or(0);
            [middle, -2 * origin[axis]].map(|sum| Self { axis, sum })
        });
        let pairs = |plane: Self| {
            let paired = |&&v: &&Value| plane.reflect(v) != v && all.contains(&plane.reflect(v));
            (values.iter().filter(paired).count(), plane)
        };
        let (paired, plane) = planes.map(pairs).max_by_key(|found| found.0)?;
        (4 * paired > values.len()).then_some(plane)
    }
}

/// Which of the vertices so far are each other's images.
#[derive(Clone)]
pub(super) struct Mirror {
    plane: Plane,
    neighbors: Vec<Vec<usize>>,
    partners: Vec<Option<usize>>,
    /// The last vertex at each place that had no image when it came.
    waiting: HashMap<Value, usize>,
}

impl Mirror {
    /// Codes whether there is a plane, and which. `origin` is that of the grid.
    pub fn code(
        coder: &mut Coder<'_>,
        faces: &Faces,
        given: &[Value],
        origin: Value,
    ) -> Coded<Option<Self>> {
        let found = Plane::find(given, origin);
        let Some(axis) = coder
            .index(found.map_or(0, |p| p.axis + 1), 4, "the mirror's axis")?
            .checked_sub(1)
        else {
            return Ok(None);
        };
        let sum = found.map_or(0, |plane| plane.sum as usize);
        let sum = coder.index(sum, 2 * TOP as usize + 1, "the mirror's place")? as i64;
        let mut neighbors = vec![Vec::new(); faces.vertex_count];
        for edge in 0..faces.vertices.len() as u32 {
            let [a, b] = faces.ends(edge).map(|v| v as usize);
            for (list, other) in [(a, b), (b, a)] {
                if neighbors[list].len() < MAX_NEIGHBORS && !neighbors[list].contains(&other) {
                    neighbors[list].push(other);
                }
            }
        }
        Ok(Some(Self {
            plane: Plane { axis, sum },
            neighbors,
            partners: Vec::new(),
            waiting: HashMap::new(),
        }))
    }

    /// Offers, for the next vertex, the images of the neighbours of a neighbour's partner.
    pub fn offer(
        &mut self,
        coder: &mut Coder<'_>,
        (values, valences): (&[Value], &[i64]),
        beside: [Option<usize>; 2],
        guess: Value,
        wanted: Option<&Value>,
    ) -> Option<(usize, Value)> {
        let (id, image) = (values.len(), |v: usize| self.plane.reflect(values[v]));
        let partner = beside.into_iter().find_map(|v| self.partners[v?])?;
        let mut offers = self.neighbors[partner].clone();
        offers.retain(|&v| {
            v < id && self.partners[v].is_none() && (0..=TOP).contains(&image(v)[self.plane.axis])
        });
        offers.sort_by_key(|&v| (0..3).map(|k| (image(v)[k] - guess[k]).abs()).sum::<i64>());
        for (rank, v) in offers.into_iter().take(MAX_OFFERS).enumerate() {
            let (context, value) = (
                2 * rank + usize::from(valences[v] == valences[id]),
                image(v),
            );
            if coder.bit(Name::Mirror, context, wanted == Some(&value)) {
                self.partners[v] = Some(id);
                self.partners.push(Some(v));
                return Some((v, value));
            }
        }
        None
    }

    /// Takes in the next vertex, which was not one of the offers.
    pub fn note(&mut self, value: Value) {
        let (id, image) = (self.partners.len(), self.plane.reflect(value));
        let partner = (image == value)
            .then_some(id)
            .or_else(|| self.waiting.remove(&image));
        self.partners.push(partner);
        match partner {
            Some(partner) => self.partners[partner] = Some(id),
            None => drop(self.waiting.insert(value, id)),
        }
    }
}
