//! MagicaVoxel's `.vox`: small models of palette indices, which a scene graph may place.
//!
//! The grid keeps the file's axes, in which z is up, and is turned in the world so that y is.

mod chunks;

use glam::{DAffine3, DVec3};

use crate::ErrorKind;
use crate::io::source::{Fault, Parsed, Source};
use crate::voxel::{Grid, Volume};
use chunks::{Content, Model, Node};

const MAX_DEPTH: usize = 200;
/// The most nodes in the scene with every shared one expanded.
const MAX_VISITS: usize = 1 << 20;

/// A model, and the map from its own box, which starts at zero, to the scene.
type Placed<'a> = (&'a Model<'a>, DAffine3);

pub(super) fn read(bytes: &[u8], source: &mut Source) -> Parsed<Volume> {
    let content = chunks::read(bytes, source)?;
    let mut walk = Walk {
        content: &content,
        placed: Vec::new(),
        visits: 0,
        hidden: false,
    };
    if content.nodes.is_empty() {
        walk.placed.extend(
            content
                .models
                .first()
                .map(|model| (model, DAffine3::IDENTITY)),
        );
        if let frames @ 2.. = content.models.len() {
            source.warn(format_args!(
                "the file is an animation of {frames} frames; the first was read"
            ));
        }
    } else {
        walk.visit(0, DAffine3::IDENTITY, 0)?;
    }
    if walk.hidden {
        source.warn("hidden objects were left out");
    }
    let placed = walk.placed;
    if placed.is_empty() {
        return Err(Fault::new("end of file", "there is no model to be seen"));
    }
    let total: u64 = placed
        .iter()
        .map(|(model, _)| model.voxels.len() as u64)
        .sum();
    if total > Grid::MAX_VOXELS {
        let cause = format_args!(
            "its {total} voxels are over the limit of {}",
            Grid::MAX_VOXELS
        );
        return Err(Fault::new("the scene", cause).of_kind(ErrorKind::Limit));
    }
    let corners = (placed.iter())
        .flat_map(|(model, map)| [map.translation, map.transform_point3(model.size)]);
    let min = corners.clone().fold(DVec3::INFINITY, DVec3::min);
    let dims = corners.fold(DVec3::NEG_INFINITY, DVec3::max) - min;
    let upright = |v: DVec3| DVec3::new(v.x, v.z, -v.y);
    let grid = super::grid(
        dims.as_u64vec3().into(),
        DVec3::AXES.map(upright),
        upright(min + 0.5),
    )?;

    let (mut values, mut indices) = (vec![0.0; grid.voxel_count()], vec![0; grid.voxel_count()]);
    for (model, map) in placed {
        for &[x, y, z, color] in model.voxels {
            let center = DVec3::new(x.into(), y.into(), z.into()) + 0.5;
            if center.cmpgt(model.size).any() {
                source.warn("voxels outside their model's size were left out");
            } else if color != 0 {
                let at = (map.transform_point3(center) - min).floor();
                let place = ((at.z * dims.y + at.y) * dims.x + at.x) as usize;
                (values[place], indices[place]) = (1.0, color);
            }
        }
    }
    let mut volume = Volume::new(grid, values)?;
    volume.set_iso(0.5)?;
    volume.set_labels(true);
    volume.set_colors(content.palette, indices)?;
    Ok(volume)
}

struct Walk<'a> {
    content: &'a Content<'a>,
    placed: Vec<Placed<'a>>,
    visits: usize,
    hidden: bool,
}

impl Walk<'_> {
    fn visit(&mut self, id: i32, map: DAffine3, depth: usize) -> Parsed<()> {
        let fault = |cause: &str| Fault::new(format_args!("node {id}"), cause);
        self.visits += 1;
        if depth > MAX_DEPTH {
            return Err(fault(
                "the scene holds itself, or is nested more than 200 deep",
            ));
        } else if self.visits > MAX_VISITS {
            return Err(
                fault("the scene is over the limit of 1048576 nodes").of_kind(ErrorKind::Limit)
            );
        }
        let content = self.content;
        match content
            .nodes
            .get(&id)
            .ok_or_else(|| fault("it is missing"))?
        {
            Node::Transform { hidden, layer, .. }
                if *hidden || content.hidden_layers.contains(layer) =>
            {
                self.hidden = true;
            }
            Node::Transform { child, local, .. } => self.visit(*child, map * *local, depth + 1)?,
            Node::Group(children) => {
                for &child in children {
                    self.visit(child, map, depth + 1)?;
                }
            }
            Node::Shape(index) => {
                let model = content.models.get(*index as usize);
                let model = model.ok_or_else(|| fault("its model is missing"))?;
                let pivot = (model.size / 2.0).floor();
                self.placed
                    .push((model, map * DAffine3::from_translation(-pivot)));
            }
        }
        Ok(())
    }
}
