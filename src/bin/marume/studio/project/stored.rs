//! What the sections of a project hold. Numbers in bulk are little-endian, and polygons lossless `.mrl`.

use std::borrow::Cow;
use std::collections::HashSet;
use std::sync::Arc;

use bytemuck::Pod;
use marume::camera::Camera;
use marume::deform::{Cage, PointCache};
use marume::glam::{DAffine3, DQuat, DVec3, UVec3};
use marume::io::{Model, mrl};
use marume::mesh::{FaceId, VertexId};
use marume::metaball::{Ball, Metaballs};
use marume::smooth::Plan;
use marume::voxel::{Grid, Volume};
use marume::{Error, Result, Watch};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::Project;
use crate::cli::render::cast::Motion;
use crate::studio::object::{Body, Guides, Object, ObjectId, Polygonal, Recipe, Sight};

const MAX_JSON_BYTES: u64 = 1 << 30;
/// Centre, radius, density, colour, scale and rotation.
type Row = [f64; 15];

/// Unpacks a section, unless it has more than so many bytes.
pub type Unpack<'a> = &'a dyn Fn(usize, u64) -> Result<Vec<u8>, String>;
type Sections<'a> = Vec<Cow<'a, [u8]>>;

#[derive(Serialize, Deserialize)]
struct Scene {
    camera: Camera,
    selected: Option<ObjectId>,
    objects: Vec<Entry>,
}

#[derive(Serialize, Deserialize)]
struct Entry {
    id: ObjectId,
    name: String,
    visible: bool,
    scan: Option<ObjectId>,
    sight: Sight,
    guides: Guides,
    body: Part,
    recipe: Option<Origin>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Origin {
    Bent { original: Part, cage: Value },
    Designed(Plan),
    Splash,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Part {
    Polygons {
        section: usize,
        rounded: bool,
        lines: Vec<[u32; 2]>,
        painted: Vec<u32>,
        seam: Vec<[u32; 2]>,
        clip: Option<usize>,
        /// The times of a point cache's frames, and the section of their positions.
        cache: Option<(Vec<f64>, usize)>,
        cage: Option<Value>,
    },
    Balls {
        section: usize,
        threshold: f64,
    },
    Volume {
        section: usize,
        dims: UVec3,
        world_from_index: DAffine3,
        iso: Option<f32>,
        labels: bool,
        /// The section of the palette, and then each voxel's index in it.
        colors: Option<usize>,
    },
}

pub fn encode<'a>(project: &'a Project, watch: Watch<'_>) -> Result<Sections<'a>> {
    let (mut sections, mut objects) = (vec![Cow::default()], Vec::new());
    for object in &project.objects {
        let recipe = match &object.recipe {
            Some(Recipe::Bent { original, cage }) => Some(Origin::Bent {
                original: store(original, &mut sections)?,
                cage: store_cage(cage),
            }),
            Some(Recipe::Designed(plan)) => Some(Origin::Designed((**plan).clone())),
            Some(Recipe::Splash) => Some(Origin::Splash),
            None => None,
        };
        objects.push(Entry {
            id: object.id,
            name: object.name.clone(),
            visible: object.visible,
            scan: object.scan,
            sight: object.sight,
            guides: object.guides.clone(),
            body: store(&object.body, &mut sections)?,
            recipe,
        });
        watch.report(objects.len() as f64 / project.objects.len() as f64)?;
    }
    let (camera, selected) = (project.camera, project.selected);
    let scene = serde_json::to_vec(&Scene {
        camera,
        selected,
        objects,
    });
    sections[0] = scene
        .map_err(|error| Error::Invalid(error.to_string()))?
        .into();
    Ok(sections)
}

fn store<'a>(body: &'a Body, sections: &mut Sections<'a>) -> Result<Part> {
    let mut add = |bytes: Cow<'a, [u8]>| {
        sections.push(bytes);
        sections.len() - 1
    };
    Ok(match body {
        Body::Polygons(own) => {
            let (mut model, mut options) =
                (Model::from(own.lattice.clone()), mrl::MrlOptions::default());
            (model.rig, options.lossless) = (own.motion.rig.clone(), true);
            let numbers = |edges: &[[VertexId; 2]]| bytemuck::cast_slice(edges).to_vec();
            Part::Polygons {
                section: add(mrl::encode(&model, &options)?.into()),
                rounded: own.rounded,
                lines: numbers(&own.features.edges),
                painted: own.features.faces.iter().map(|face| face.0).collect(),
                seam: numbers(&own.seam),
                clip: own.motion.clip,
                cache: (own.motion.cache.as_ref()).map(|cache| {
                    (
                        cache.times().to_vec(),
                        add(bytemuck::cast_slice(cache.positions()).into()),
                    )
                }),
                cage: own.motion.cage.as_ref().map(store_cage),
            }
        }
        Body::Balls(model) => {
            let rows = model.balls().iter().flat_map(|ball| {
                let [center, color, scale] =
                    [ball.center, ball.color.as_dvec3(), ball.scale].map(<[f64; 3]>::from);
                [
                    &center[..],
                    &[ball.radius, ball.density],
                    &color,
                    &scale,
                    &ball.rotation.to_array(),
                ]
                .concat()
            });
            Part::Balls {
                section: add(rows.flat_map(f64::to_le_bytes).collect()),
                threshold: model.threshold(),
            }
        }
        Body::Volume(volume) => Part::Volume {
            section: add(bytemuck::cast_slice(volume.values()).into()),
            dims: volume.grid().dims(),
            world_from_index: volume.grid().world_from_index(),
            iso: volume.given_iso(),
            labels: volume.is_labels(),
            colors: (volume.colors())
                .map(|(palette, indices)| add([palette.as_flattened(), indices].concat().into())),
        },
    })
}

/// As a cage file has it.
fn store_cage(cage: &Cage) -> Value {
    let moves = Vec::from_iter(
        cage.moves()
            .map(|(index, offset)| json!({"index": index, "offset": offset})),
    );
    let bounds = cage.bounds();
    json!({"version": 1, "min": bounds.min, "max": bounds.max, "cells": cage.cells(), "moves": moves})
}

pub fn decode(unpack: Unpack<'_>) -> Result<Project, String> {
    let scene = serde_json::from_slice(&unpack(0, MAX_JSON_BYTES)?);
    let Scene {
        camera,
        selected,
        objects,
    } = scene.map_err(|error| format!("section 0: {error}"))?;
    let mut ids = HashSet::new();
    let objects = objects.into_iter().enumerate().map(|(k, entry)| {
        let is_new = ids.insert(entry.id) && entry.id.0 < u32::MAX / 2;
        let object = if is_new {
            restore_object(entry, unpack)
        } else {
            Err("its id is taken or too large".into())
        };
        object.map_err(|cause| format!("object {k}: {cause}"))
    });
    let objects = objects.collect::<Result<_, _>>()?;
    Ok(Project {
        objects,
        selected,
        camera,
    })
}

type Restored<T> = Result<T, Box<dyn std::error::Error>>;

fn restore_object(entry: Entry, unpack: Unpack<'_>) -> Restored<Object> {
    let mut object = Object::new(entry.name, restore(entry.body, unpack)?);
    (object.id, object.visible, object.scan) = (entry.id, entry.visible, entry.scan);
    (object.sight, object.guides) = (entry.sight, entry.guides);
    object.recipe = match entry.recipe {
        Some(Origin::Bent { original, cage }) => Some(Recipe::Bent {
            original: restore(original, unpack)?,
            cage: serde_json::from_value(cage)?,
        }),
        Some(Origin::Designed(plan)) => Some(Recipe::Designed(Arc::new(plan))),
        Some(Origin::Splash) => Some(Recipe::Splash),
        None => None,
    };
    Ok(object)
}

/// A section of at most `most` items.
fn items<T: Pod>(unpack: Unpack<'_>, section: usize, most: usize) -> Restored<Vec<T>> {
    let bytes = unpack(section, most.saturating_mul(size_of::<T>()) as u64)?;
    match bytes.len() % size_of::<T>() {
        0 => Ok(bytemuck::pod_collect_to_vec(&bytes)),
        _ => Err(format!("section {section} ends inside a number").into()),
    }
}

fn restore(part: Part, unpack: Unpack<'_>) -> Restored<Body> {
    Ok(match part {
        Part::Polygons {
            section,
            rounded,
            lines,
            painted,
            seam,
            clip,
            cache,
            cage,
        } => {
            let Model { lattice, rig, .. } = mrl::decode(
                format!("section {section}").as_ref(),
                &unpack(section, u64::MAX)?,
            )?;
            let (vertices, faces) = (
                lattice.mesh().positions().len(),
                lattice.mesh().face_count(),
            );
            let frames = |(times, section): (Vec<f64>, _)| -> Restored<_> {
                let positions = items(unpack, section, vertices.saturating_mul(times.len()))?;
                Ok(PointCache::new(times, positions)?)
            };
            let cache = cache.map(frames).transpose()?;
            if lines
                .iter()
                .chain(&seam)
                .flatten()
                .any(|&vertex| vertex as usize >= vertices)
                || painted.iter().any(|&face| face as usize >= faces)
                || clip.is_some_and(|clip| clip >= rig.clips.len())
                || cache
                    .as_ref()
                    .is_some_and(|cache| cache.vertex_count() != vertices)
            {
                return Err("a mark, the clip or the point cache does not fit the polygons".into());
            }
            let cage = cage.map(serde_json::from_value).transpose()?;
            let mut model = Polygonal::lattice(lattice);
            (model.rounded, model.motion) = (
                rounded,
                Arc::new(Motion {
                    rig,
                    clip,
                    cache,
                    cage,
                }),
            );
            (model.features.edges, model.seam) =
                (bytemuck::cast_vec(lines), bytemuck::cast_vec(seam));
            model.features.faces = painted.into_iter().map(FaceId).collect();
            model.into()
        }
        Part::Balls { section, threshold } => {
            let ball = |row: &Row| {
                let mut ball = Ball::new(DVec3::from_slice(row), row[3]);
                (ball.density, ball.color) = (row[4], DVec3::from_slice(&row[5..]).as_vec3());
                (ball.scale, ball.rotation) =
                    (DVec3::from_slice(&row[8..]), DQuat::from_slice(&row[11..]));
                ball
            };
            Metaballs::new(
                threshold,
                items(unpack, section, Metaballs::MAX_BALLS)?
                    .iter()
                    .map(ball)
                    .collect(),
            )?
            .into()
        }
        Part::Volume {
            section,
            dims,
            world_from_index,
            iso,
            labels,
            colors,
        } => {
            let grid = Grid::oriented(dims, world_from_index)?;
            let mut volume = Volume::new(grid, items(unpack, section, grid.voxel_count())?)?;
            iso.map_or(Ok(()), |iso| volume.set_iso(iso))?;
            volume.set_labels(labels);
            if let Some(section) = colors {
                let bytes: Vec<u8> = items(unpack, section, 1024 + grid.voxel_count())?;
                let (palette, indices) = bytes
                    .split_first_chunk::<1024>()
                    .ok_or("the palette is cut short")?;
                volume.set_colors(bytemuck::cast(*palette), indices.to_vec())?;
            }
            volume.into()
        }
    })
}
