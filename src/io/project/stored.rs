//! What the sections of a project hold. Numbers in bulk are little-endian, and polygons lossless `.mrl`.

use std::borrow::Cow;
use std::collections::HashSet;
use std::sync::Arc;

use bytemuck::Pod;
use glam::{DAffine3, DQuat, DVec3, UVec3};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::camera::{Camera, CameraOptions, corners};
use crate::deform::{Cage, Motion, PointCache, Transform};
use crate::io::MeshFile;
use crate::io::mrl::{self, MrlOptions};
use crate::io::source::{Fault, Parsed};
use crate::mesh::{FaceId, VertexId};
use crate::metaball::{Ball, Metaballs};
use crate::model::{MeshModel, Model};
use crate::scene::{Guides, Object, ObjectId, Recipe, Scene, VolumeDisplay};
use crate::smooth::Plan;
use crate::voxel::{Grid, Volume};
use crate::{Error, Result, Unit, Watch};

const MAX_JSON_BYTES: u64 = 1 << 30;
/// Centre, radius, density, colour, scale and rotation.
type Row = [f64; 15];

/// Unpacks a section, unless it has more than so many bytes.
pub(super) type Unpack<'a> = &'a dyn Fn(usize, u64) -> Parsed<Vec<u8>>;
type Sections<'a> = Vec<Cow<'a, [u8]>>;

#[derive(Serialize, Deserialize)]
struct Header {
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
    /// From version 2 on.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    transform: Option<Transform>,
    /// That of the model, and of the one that it was bent from.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    unit: Option<Unit>,
    sight: VolumeDisplay,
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

pub(super) fn encode<'a>(project: &'a Scene, watch: Watch<'_>) -> Result<Sections<'a>> {
    let (mut sections, mut objects) = (vec![Cow::default()], Vec::new());
    let mut ids = HashSet::new();
    for object in &project.objects {
        // Nothing is written that could not be read again.
        check(object, &mut ids)
            .map_err(|error| Error::Invalid(format!("{}: {error}", object.name)))?;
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
            transform: Some(object.transform).filter(|&own| own != Transform::IDENTITY),
            unit: object.model().unit(),
            sight: object.display,
            guides: object.guides.clone(),
            body: store(object.model(), &mut sections)?,
            recipe,
        });
        watch.report(objects.len() as f64 / project.objects.len() as f64)?;
    }
    let framed = || {
        let points = project.shown().filter_map(Object::bounds).flat_map(corners);
        Camera::framing(&Vec::from_iter(points), &CameraOptions::default())
    };
    let (camera, selected) = (project.camera.map_or_else(framed, Ok)?, project.selected);
    let scene = serde_json::to_vec(&Header {
        camera,
        selected,
        objects,
    });
    sections[0] = scene
        .map_err(|error| Error::Invalid(error.to_string()))?
        .into();
    Ok(sections)
}

fn check(object: &Object, ids: &mut HashSet<ObjectId>) -> Result<()> {
    if !ids.insert(object.id) || object.id.0 >= u32::MAX / 2 {
        return Err(Error::Invalid("its id is taken or too large".into()));
    }
    object.as_mesh().map_or(Ok(()), |model| model.check())?;
    object.transform.check_placement()
}

fn store<'a>(body: &'a Model, sections: &mut Sections<'a>) -> Result<Part> {
    let mut add = |bytes: Cow<'a, [u8]>| {
        sections.push(bytes);
        sections.len() - 1
    };
    Ok(match body {
        Model::Mesh(own) => {
            let options = MrlOptions {
                lossless: true,
                ..MrlOptions::default()
            };
            let numbers = |edges: &[[VertexId; 2]]| bytemuck::cast_slice(edges).to_vec();
            // The entry has the unit, which would take the section to a later version.
            let file = MeshFile {
                unit: None,
                ..own.as_ref().into()
            };
            Part::Polygons {
                section: add(mrl::encode(&file, &options)?.into()),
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
        Model::Metaballs(model) => {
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
        Model::Volume(volume) => Part::Volume {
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

pub(super) fn decode(unpack: Unpack<'_>) -> Parsed<Scene> {
    let header = crate::io::json::parse(&String::from_utf8_lossy(&unpack(0, MAX_JSON_BYTES)?));
    let header: Header = header.map_err(|error| Fault::new("section 0", error))?;
    let mut ids = HashSet::new();
    let objects = header.objects.into_iter().enumerate().map(|(k, entry)| {
        let object = restore_object(entry, unpack);
        let object = object.map_err(|fault| fault.within(format_args!("object {k}")))?;
        check(&object, &mut ids).map_err(|error| Fault::at(format_args!("object {k}"), error))?;
        Ok(object)
    });
    Ok(Scene {
        objects: objects.collect::<Parsed<_>>()?,
        selected: header.selected,
        camera: Some(header.camera),
    })
}

fn restore_object(entry: Entry, unpack: Unpack<'_>) -> Parsed<Object> {
    let restore = |part| -> Parsed<_> {
        let mut model = restore(part, unpack)?;
        model.set_unit(entry.unit);
        Ok(model)
    };
    let mut object = Object::new(entry.name, restore(entry.body)?);
    (object.id, object.visible, object.scan) = (entry.id, entry.visible, entry.scan);
    (object.display, object.guides) = (entry.sight, entry.guides);
    object.transform = entry.transform.unwrap_or_default();
    object.recipe = match entry.recipe {
        Some(Origin::Bent { original, cage }) => Some(Recipe::Bent {
            original: restore(original)?,
            cage: restore_cage(cage)?,
        }),
        Some(Origin::Designed(plan)) => Some(Recipe::Designed(Arc::new(plan))),
        Some(Origin::Splash) => Some(Recipe::Splash),
        None => None,
    };
    Ok(object)
}

fn restore_cage(stored: Value) -> Parsed<Cage> {
    serde_json::from_value(stored).map_err(|error| Fault::new("its cage", error))
}

/// A section of at most `most` items.
fn items<T: Pod>(unpack: Unpack<'_>, section: usize, most: usize) -> Parsed<Vec<T>> {
    let bytes = unpack(section, most.saturating_mul(size_of::<T>()) as u64)?;
    match bytes.len() % size_of::<T>() {
        0 => Ok(bytemuck::pod_collect_to_vec(&bytes)),
        _ => Err(Fault::new(
            format_args!("section {section}"),
            "it ends inside a number",
        )),
    }
}

fn restore(part: Part, unpack: Unpack<'_>) -> Parsed<Model> {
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
            let name = format!("section {section}");
            let file = mrl::decode(name.as_ref(), &unpack(section, u64::MAX)?)?;
            let vertices = file.lattice.mesh().positions().len();
            let frames = |(times, section): (Vec<f64>, _)| -> Parsed<_> {
                let positions = items(unpack, section, vertices.saturating_mul(times.len()))?;
                Ok(PointCache::new(times, positions)?)
            };
            let motion = Motion {
                rig: file.rig,
                clip,
                cache: cache.map(frames).transpose()?,
                cage: cage.map(restore_cage).transpose()?,
            };
            let mut model = MeshModel {
                rounded,
                display: file.display,
                motion: Arc::new(motion),
                ..MeshModel::surface(file.lattice)
            };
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
                let (palette, indices) = bytes.split_first_chunk::<1024>().ok_or_else(|| {
                    Fault::new(
                        format_args!("section {section}"),
                        "the palette is cut short",
                    )
                })?;
                volume.set_colors(bytemuck::cast(*palette), indices.to_vec())?;
            }
            volume.into()
        }
    })
}
