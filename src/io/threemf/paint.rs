//! What the properties of a triangle come to: a material, colours and texture coordinates.

use glam::{Vec2, Vec4};

use super::model::{Model, Property, Resource};
use crate::io::source::Parsed;

/// The most layers of multi-properties, and materials in a composite, that are heeded.
const MAX_LAYERS: usize = 16;

#[derive(Default)]
pub(super) struct Paint {
    pub material: MaterialKey,
    pub colors: Option<[Vec4; 3]>,
    pub uvs: Option<[Vec2; 3]>,
    /// Whether several layers were multiplied, whatever they ask for.
    pub is_layered: bool,
}

/// The resources of one model part that make a material.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct MaterialKey {
    /// A group of base materials, and an index in it.
    pub base: Option<(u32, u32)>,
    pub texture: Option<u32>,
}

impl Paint {
    pub fn of(model: &Model, property: Property) -> Parsed<Self> {
        let mut paint = Self::default();
        if let Some(Resource::Layers {
            groups,
            combinations,
        }) = model.resources.get(&property.group)
        {
            let combinations = at_corners(model, property, combinations)?;
            for (layer, &group) in groups.iter().enumerate().take(MAX_LAYERS) {
                let indices =
                    combinations.map(|indices| indices.get(layer).map_or(0, |&index| index as u32));
                paint.add(
                    model,
                    Property {
                        group: group as u32,
                        indices,
                    },
                )?;
            }
            paint.is_layered = groups.len() > 1;
        } else {
            paint.add(model, property)?;
        }
        Ok(paint)
    }

    fn add(&mut self, model: &Model, property: Property) -> Parsed<()> {
        let colors = match model.resources.get(&property.group) {
            Some(Resource::BaseMaterials(list)) => {
                at_corners(model, property, list)?;
                self.material.base = Some((property.group, property.indices[0]));
                return Ok(());
            }
            Some(Resource::TextureCoordinates { texture, uvs }) => {
                self.uvs = Some(at_corners(model, property, uvs)?.map(|&uv| uv));
                self.material.texture = Some(*texture);
                return Ok(());
            }
            Some(Resource::Colors(list)) => at_corners(model, property, list)?.map(|&color| color),
            Some(Resource::Composites {
                group,
                materials,
                mixtures,
            }) => {
                let Some(Resource::BaseMaterials(list)) = model.resources.get(group) else {
                    return Err(model.fault(*group, "a composite needs it to be base materials"));
                };
                at_corners(model, property, mixtures)?.map(|shares| {
                    let parts = materials.iter().zip(shares).take(MAX_LAYERS);
                    let parts = parts
                        .filter_map(|(&k, &share)| Some((list.get(k as usize)?.1, share as f32)));
                    let (sum, total) = parts
                        .fold((Vec4::ZERO, 0.0), |(sum, total), (color, share)| {
                            (sum + color * share, total + share)
                        });
                    if total > 0.0 { sum / total } else { Vec4::ONE }
                })
            }
            _ => {
                return Err(model.fault(
                    property.group,
                    "a triangle uses it, but there are no such properties",
                ));
            }
        };
        let below = self.colors.unwrap_or([Vec4::ONE; 3]);
        self.colors = Some([0, 1, 2].map(|k| below[k] * colors[k]));
        Ok(())
    }
}

fn at_corners<'a, T>(model: &Model, property: Property, list: &'a [T]) -> Parsed<[&'a T; 3]> {
    match property.indices.map(|index| list.get(index as usize)) {
        [Some(a), Some(b), Some(c)] => Ok([a, b, c]),
        _ => Err(model.fault(property.group, "a triangle uses an index past its end")),
    }
}
