//! The meshes that slicers keep beside a model's own: modifiers, negative volumes, and support
//! blockers and enforcers. Only their settings tell them apart.

use std::collections::{HashMap, HashSet};
use std::ops::RangeInclusive;

use super::package::Package;
use super::xml::{self, Element};
use crate::io::damage::Damage;
use crate::io::source::{Parsed, Source};

const PRUSA: &str = "Metadata/Slic3r_PE_model.config";
/// Orca Slicer's too.
const BAMBU: &str = "Metadata/model_settings.config";

/// By the id of an object in the first model part.
#[derive(Default)]
pub(super) struct Helpers {
    /// Runs of its triangles.
    pub triangles: HashMap<u32, Vec<RangeInclusive<u32>>>,
    /// With the id that one of its components refers to.
    pub components: HashSet<(u32, u32)>,
}

impl Helpers {
    pub fn read(package: &mut Package, damage: &mut Damage, source: &mut Source) -> Parsed<Self> {
        let (mut helpers, mut kinds) = (Self::default(), Vec::new());
        let (mut object, mut run) = (0, 0..=0);
        let mut visit = |element: &Element| {
            match (element.parent, element.name) {
                ("config", "object") => object = element.index("id")?,
                ("object", "volume") => {
                    run = element.index("firstid")?..=element.index("lastid")?
                }
                ("volume", "metadata")
                    if element.text("key") == "volume_type"
                        && element.text("value") != "ModelPart" =>
                {
                    helpers
                        .triangles
                        .entry(object)
                        .or_default()
                        .push(run.clone());
                    kinds.push(element.text("value").into_owned());
                }
                ("object", "part") if !["", "normal_part"].contains(&&*element.text("subtype")) => {
                    helpers.components.insert((object, element.index("id")?));
                    kinds.push(element.text("subtype").into_owned());
                }
                _ => {}
            }
            Ok(true)
        };
        for name in [PRUSA, BAMBU] {
            if package.has(name) {
                let bytes = package.read(name, source);
                damage.optional(bytes.and_then(|bytes| xml::walk(name, &bytes, &mut visit)))?;
                source.warn_skipped("the slicer's settings", [name]);
            }
        }
        source.warn_skipped("the slicer's helper volumes", kinds);
        (helpers.triangles.values_mut()).for_each(|runs| runs.sort_by_key(|run| *run.start()));
        Ok(helpers)
    }

    pub fn has_triangle(&self, object: u32, triangle: u32) -> bool {
        self.triangles.get(&object).is_some_and(|runs| {
            let begun = runs.partition_point(|run| *run.start() <= triangle);
            runs[..begun]
                .last()
                .is_some_and(|run| run.contains(&triangle))
        })
    }
}
