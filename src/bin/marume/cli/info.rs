//! `marume info`.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use marume::Result;
use marume::deform::Transform;
use marume::io::FileKind;
use marume::lattice::Scheme;
use marume::mesh::Bounds;
use marume::metaball::Metaballs;
use marume::model::{MeshModel, Model, Rounding};
use marume::scene::{Object, Recipe, Scene};
use marume::voxel::Volume;
use serde_json::json;

use crate::args::{Context, Report, RoundingArgs};

/// Describe a model or a project: its size, its topology and what it carries
#[derive(clap::Args)]
pub struct Args {
    /// The file to read: a mesh, a lattice, metaballs, a volume, a folder of DICOM files, a design
    /// or a project
    file: PathBuf,
    #[command(flatten)]
    rounding: RoundingArgs,
}

pub fn run(context: &Context, args: Args) -> Result<Report> {
    let options = args.rounding.load_options(context, Rounding::Convert);
    let loaded = context.load(&args.file, &options)?;
    let describe = |object: &Object| describe(context, object, args.rounding.surface);
    let report = match (loaded.kind, &loaded.scene.objects[..]) {
        (FileKind::Model(_), [object]) => describe(object),
        (FileKind::Design, [object]) => describe(object).map(|mut report| {
            report.json["kind"] = json!("design");
            report
        }),
        _ => describe_project(&loaded.scene, describe),
    };
    report.map_err(|error| error.in_file(&args.file))
}

/// An object's model in its own coordinates, or `as_surface` the triangles that it rounds to.
fn describe(context: &Context, object: &Object, as_surface: bool) -> Result<Report> {
    let mut report = match object.model() {
        model @ Model::Mesh(_) if as_surface => {
            let surface =
                model.to_polygons(context.lazy_gpu(), &Default::default(), marume::Watch::NONE)?;
            describe_mesh(&MeshModel::polygons(surface.into_owned()))?
        }
        Model::Mesh(model) => describe_mesh(model)?,
        Model::Volume(volume) => describe_volume(volume, object.display.iso),
        Model::Metaballs(model) => describe_balls(model),
        other => Report {
            text: other.summary(),
            json: json!({"kind": other.noun()}),
        },
    };
    let unit = object.model().unit();
    report.text.extend(line(("unit", unit.map(String::from))));
    report.json["unit"] = json!(unit);
    if let Some(Recipe::Designed(plan)) = &object.recipe {
        let (levels, constraints) = (plan.levels, plan.constraints.len());
        let design = format!("{levels} levels, {constraints} constraints");
        report.text.extend(line(("design", Some(design))));
        (report.json["levels"], report.json["constraints"]) = (json!(levels), json!(constraints));
    }
    Ok(report)
}

fn describe_project(scene: &Scene, describe: impl Fn(&Object) -> Result<Report>) -> Result<Report> {
    let bounds = scene
        .shown()
        .filter_map(Object::bounds)
        .reduce(Bounds::union);
    let bounds = bounds.map(|b| [b.min.to_array(), b.max.to_array()]);
    let counts = format!("{} ({} shown)", scene.objects.len(), scene.shown().count());
    let rows = [("objects", Some(counts)), ("bounds", bounds.map(span))];
    let (mut text, mut objects) = (
        String::from_iter(rows.into_iter().filter_map(line)),
        Vec::new(),
    );
    for object in &scene.objects {
        let (mut own, transform) = (describe(object)?, object.transform);
        let Transform {
            translation,
            rotation,
            scale,
        } = transform;
        let [scale, rotation, translation] = [
            scale.as_ref().as_slice(),
            rotation.as_ref(),
            translation.as_ref(),
        ]
        .map(tuple);
        let placed = format!("scale {scale}, rotation {rotation}, translation {translation}");
        let hidden = if object.visible { "" } else { ", hidden" };
        text += &format!("\n{:?}: {}{hidden}\n", object.name, object.model().noun());
        text.extend(line((
            "transform",
            (transform != Transform::IDENTITY).then_some(placed),
        )));
        text += &own.text;
        for (key, value) in [
            ("name", json!(object.name)),
            ("visible", json!(object.visible)),
            ("transform", json!(transform)),
            (
                "rounded",
                json!(object.as_mesh().map(|model| model.rounded)),
            ),
        ] {
            own.json[key] = value;
        }
        objects.push(own.json);
    }
    let json =
        json!({"kind": "project", "bounds": bounds, "camera": scene.camera, "objects": objects});
    Ok(Report { text, json })
}

fn describe_mesh(model: &MeshModel) -> Result<Report> {
    let (lattice, mesh) = (&model.lattice, model.lattice.mesh());
    let (vertices, faces) = (mesh.positions().len(), mesh.face_count());
    let (area, census) = (mesh.area(), mesh.census());
    let bounds = mesh.bounds().map(|b| [b.min.to_array(), b.max.to_array()]);
    if !area.is_finite() {
        return Err(marume::Error::Limit(
            "the coordinates are too large to measure".into(),
        ));
    }
    let mut face_sizes = BTreeMap::new();
    for face in mesh.faces() {
        *face_sizes.entry(face.len()).or_insert(0_usize) += 1;
    }
    let attributes = [
        mesh.normals().map(|_| "normals"),
        mesh.uvs().map(|_| "uvs"),
        mesh.colors().map(|_| "colors"),
    ];
    let attributes: Vec<_> = attributes.into_iter().flatten().collect();
    let materials = mesh.materials().len();
    let textured = mesh.materials().iter().filter(|m| m.has_maps()).count();
    let scheme = if lattice.scheme() == Scheme::CatmullClark {
        "catmull-clark"
    } else {
        "lattice"
    };
    let (shaped_vertices, shaped_edges) = (
        lattice.shaped_vertices().len(),
        lattice.shaped_edges().len(),
    );
    let rig = &model.motion.rig;
    let (morphs, joints, clips) = (rig.morphs.len(), rig.skin.joints.len(), rig.clips.len());
    let nodes = rig.nodes.list().len();

    let sizes = face_sizes
        .iter()
        .map(|(size, count)| format!("{count} of {size} sides"));
    let sizes = sizes.collect::<Vec<_>>().join(", ");
    let rows = [
        ("vertices", Some(vertices.to_string())),
        (
            "faces",
            Some(if faces > 0 {
                format!("{faces} ({sizes})")
            } else {
                "0".into()
            }),
        ),
        (
            "edges",
            Some(format!(
                "{} ({} on a boundary, {} non-manifold)",
                census.edges, census.boundary_edges, census.non_manifold_edges
            )),
        ),
        ("components", Some(census.components.to_string())),
        ("area", Some(short(area))),
        ("bounds", bounds.map(span)),
        (
            "attributes",
            (!attributes.is_empty()).then(|| attributes.join(", ")),
        ),
        (
            "materials",
            (materials > 0).then(|| format!("{materials} ({textured} textured)")),
        ),
        ("scheme", Some(scheme.to_owned())),
        (
            "controls",
            (shaped_vertices + shaped_edges > 0)
                .then(|| format!("on {shaped_vertices} vertices and {shaped_edges} edges")),
        ),
        (
            "rig",
            (!rig.is_empty())
                .then(|| format!("{morphs} morph targets, {joints} joints, {clips} clips")),
        ),
        ("nodes", (nodes > 0).then(|| nodes.to_string())),
        ("display", json!(model.display).as_str().map(String::from)),
    ];
    Ok(Report {
        text: rows.into_iter().filter_map(line).collect(),
        json: json!({
            "kind": "mesh",
            "bounds": bounds,
            "vertices": vertices,
            "faces": faces,
            "face_sizes": face_sizes,
            "area": area,
            "edges": census.edges,
            "boundary_edges": census.boundary_edges,
            "non_manifold_edges": census.non_manifold_edges,
            "components": census.components,
            "attributes": attributes,
            "materials": materials,
            "scheme": scheme,
            "shaped_vertices": shaped_vertices,
            "shaped_edges": shaped_edges,
            "morph_targets": morphs,
            "joints": joints,
            "clips": clips,
            "nodes": nodes,
            "display": model.display,
        }),
    })
}

fn describe_balls(model: &Metaballs) -> Report {
    let (balls, threshold) = (model.balls(), model.threshold());
    let (count, negative) = (
        balls.len(),
        balls.iter().filter(|b| b.density < 0.0).count(),
    );
    let bounds = model.bounds().map(|b| [b.min.to_array(), b.max.to_array()]);
    let rows = [
        ("balls", Some(format!("{count} ({negative} negative)"))),
        ("threshold", Some(short(threshold))),
        ("bounds", bounds.map(span)),
    ];
    Report {
        text: rows.into_iter().filter_map(line).collect(),
        json: json!({
            "kind": "metaballs",
            "bounds": bounds,
            "balls": count,
            "negative_balls": negative,
            "threshold": threshold,
        }),
    }
}

fn describe_volume(volume: &Volume, iso: f32) -> Report {
    let (grid, range) = (volume.grid(), volume.range());
    let (dims, spacing) = (grid.dims().to_array(), grid.spacing().to_array());
    // Adding zero turns -0 into 0.
    let tidy = |vector: [f64; 3]| vector.map(|x| x + 0.0);
    let origin = tidy(grid.origin().to_array());
    let directions = grid.directions().to_cols_array_2d().map(tidy);
    let bounds = [grid.bounds().min, grid.bounds().max].map(|c| tidy(c.to_array()));
    let solid = volume.values().iter().filter(|&&v| v > iso).count();
    let colors = volume.colors().map(|(_, indices)| {
        let used = indices.iter().filter(|&&index| index != 0);
        used.collect::<BTreeSet<_>>().len()
    });
    let rows = [
        ("dims", Some(dims.map(|n| n.to_string()).join(" x "))),
        ("spacing", Some(spacing.map(short).join(" x "))),
        ("origin", Some(tuple(&origin))),
        (
            "directions",
            Some(directions.map(|axis| tuple(&axis)).join(" ")),
        ),
        ("bounds", Some(span(bounds))),
        ("range", Some(range.map(|v| short(v.into())).join(" to "))),
        (
            "iso",
            Some(format!("{} ({solid} voxels above)", short(iso.into()))),
        ),
        ("values", volume.is_labels().then(|| "labels".into())),
        ("colours", colors.map(|count| count.to_string())),
    ];
    Report {
        text: rows.into_iter().filter_map(line).collect(),
        json: json!({
            "kind": "volume",
            "bounds": bounds,
            "dims": dims,
            "spacing": spacing,
            "range": range,
            "origin": origin,
            "directions": directions,
            "iso": iso,
            "solid_voxels": solid,
            "labels": volume.is_labels(),
            "colors": colors.unwrap_or(0),
        }),
    }
}

fn line((name, value): (&str, Option<String>)) -> Option<String> {
    Some(format!("{name:<12}{}\n", value?))
}

fn span(bounds: [[f64; 3]; 2]) -> String {
    bounds.map(|corner| tuple(&corner)).join(" to ")
}

fn tuple(numbers: &[f64]) -> String {
    format!(
        "({})",
        Vec::from_iter(numbers.iter().copied().map(short)).join(", ")
    )
}

/// A number to seven significant digits.
pub fn short(value: f64) -> String {
    let rounded: f64 = format!("{value:.6e}").parse().unwrap_or(value);
    format!("{rounded:?}").trim_end_matches(".0").to_owned()
}
