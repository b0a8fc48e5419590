//! Writing VRML97, X3D and XVL: a shape for each material, all over one list of points.

use std::io;

use glam::DVec3;

use super::emit::{Emitter, Syntax};
use super::write_appearance::{AppearanceWriter, Dialect, needs_x3d_4};
use super::xvl::DISPLAY_MODES;
use crate::io::DisplayMode;
use crate::io::sink::{Sink, all_single, faces_by_material};
use crate::lattice::{EdgeShape, Lattice};
use crate::mesh::{Attribute, FaceId, Mesh, VertexId};

fn weighted_vertices(lattice: &Lattice) -> impl Iterator<Item = (VertexId, f32)> {
    let weights = lattice
        .shaped_vertices()
        .map(|(vertex, shape)| (vertex, shape.weight));
    weights.filter(|&(_, weight)| weight != 0.0)
}

fn weighted_edges(lattice: &Lattice) -> impl Iterator<Item = ([VertexId; 2], EdgeShape)> {
    lattice
        .shaped_edges()
        .filter(|(_, shape)| shape.weight != 0.0 || has_vectors(shape))
}

fn has_vectors(shape: &EdgeShape) -> bool {
    [shape.start, shape.end] != [DVec3::ZERO; 2]
}

/// The `Type` and the `status` of a display mode.
fn display_names(display: Option<DisplayMode>) -> (&'static str, &'static str) {
    let row = DISPLAY_MODES.iter().find(|row| Some(row.0) == display);
    let (_, kind, status) = row.unwrap_or(&DISPLAY_MODES[0]);
    (kind, status)
}

/// Writes a plain scene or, if there are controls or a display mode, XVL's embedding.
pub(in crate::io) fn write(
    lattice: &Lattice,
    display: Option<DisplayMode>,
    syntax: Syntax,
    sink: &mut Sink,
) -> io::Result<()> {
    let mesh = lattice.mesh();
    let is_physical = syntax != Syntax::Vrml97 && mesh.materials().iter().any(needs_x3d_4);
    let (dialect, version) = match is_physical {
        true => (Dialect::Physical, "4.0"),
        false => (Dialect::Classic, "3.3"),
    };
    let mut out = Emitter::new(sink, syntax, version);
    if display.is_none()
        && weighted_vertices(lattice).next().is_none()
        && weighted_edges(lattice).next().is_none()
    {
        shapes(mesh, dialect, &mut out)?;
    } else {
        let weight = ["SFFloat", "round_val", "0"];
        out.declare(
            "XVL_EDGE",
            &[
                weight,
                ["SFVec3f", "round_str", "0 0 0"],
                ["SFVec3f", "round_end", "0 0 0"],
            ],
        );
        out.declare("XVL_VERTEX", &[weight]);
        out.declare("XVL_STATUS", &[["SFString", "status", "\"XVL_LATTICE\""]]);
        out.begin("", "Group", "").children("children", |out| {
            out.begin("", "Group", "")
                .children("children", |out| shapes(mesh, dialect, out))?;
            out.end()
                .begin("", "Switch", "")
                .field("whichChoice", |sink| _ = sink.put(" -1"));
            let choices = if syntax == Syntax::Vrml97 {
                "choice"
            } else {
                "children"
            };
            out.children(choices, |out| controls(lattice, display, out));
            out.end();
            io::Result::Ok(())
        })?;
    }
    out.finish();
    Ok(())
}

fn controls(lattice: &Lattice, display: Option<DisplayMode>, out: &mut Emitter) {
    // The paper puts the line set straight into the `Switch`, where VRML allows only a shape.
    let target = |out: &mut Emitter, vertices: &[VertexId]| {
        out.begin("", "Shape", "")
            .begin("geometry", "IndexedLineSet", "");
        out.list("coordIndex", |sink| {
            _ = sink.integers(vertices.iter().map(|vertex| vertex.0))
        });
        out.reuse("coord", "Coordinate", "lattice_coord");
        out.end().end();
    };
    out.instance(
        "XVL_STATUS",
        &[("status", format!("\"{}\"", display_names(display).1))],
    );
    for (ends, shape) in weighted_edges(lattice) {
        let [start, end] =
            [shape.start, shape.end].map(|v| format!("{:?} {:?} {:?}", v.x, v.y, v.z));
        out.instance(
            "XVL_EDGE",
            &[
                ("round_val", shape.weight.to_string()),
                ("round_str", start),
                ("round_end", end),
            ],
        );
        target(out, &ends);
    }
    for (vertex, weight) in weighted_vertices(lattice) {
        out.instance("XVL_VERTEX", &[("round_val", weight.to_string())]);
        // A line needs two points.
        target(out, &[vertex; 2]);
    }
}

fn shapes(mesh: &Mesh, dialect: Dialect, out: &mut Emitter) -> io::Result<()> {
    let translucent = mesh.has_vertex_alpha();
    let rgba = translucent && out.syntax != Syntax::Vrml97;
    if translucent && !rgba {
        out.sink
            .warnings
            .push("VRML97 does not keep the alpha of colours".into());
    }
    let mut appearances = AppearanceWriter::new(mesh, dialect);
    for (number, (material, faces)) in faces_by_material(mesh).enumerate() {
        out.begin("", "Shape", "")
            .begin("appearance", "Appearance", "");
        match material {
            Some(material) => appearances.write(material, out)?,
            // With no material at all, a browser would not light the shape.
            None => _ = out.begin("material", "Material", "").end(),
        }
        out.end()
            .begin("geometry", "IndexedFaceSet", "")
            .flag("solid", material.is_some_and(|m| !m.double_sided));
        if faces.iter().any(|&face| mesh.face(face).len() > 3) {
            out.flag("convex", false);
        }
        out.list("coordIndex", |sink| {
            face_lists(mesh, &faces, |_, vertex| vertex.index(), sink)
        });
        index_field("normalIndex", mesh, mesh.normals(), &faces, out);
        index_field("texCoordIndex", mesh, mesh.uvs(), &faces, out);
        index_field("colorIndex", mesh, mesh.colors(), &faces, out);

        let mut values = |field: &str, kind, list: &str, write: &dyn Fn(&mut Sink)| {
            let name = format!("lattice_{field}");
            if number == 0 {
                out.begin(field, kind, &name).list(list, write).end();
            } else {
                out.reuse(field, kind, &name);
            }
        };
        values("coord", "Coordinate", "point", &|sink| points(mesh, sink));
        if let Some(normals) = mesh.normals() {
            values("normal", "Normal", "vector", &|sink| {
                rows(normals.values().iter().map(|n| n.to_array()), sink)
            });
        }
        if let Some(uvs) = mesh.uvs() {
            values("texCoord", "TextureCoordinate", "point", &|sink| {
                rows(uvs.values().iter().map(|uv| uv.to_array()), sink)
            });
        }
        if let Some(colors) = mesh.colors() {
            let (kind, channels) = if rgba { ("ColorRGBA", 4) } else { ("Color", 3) };
            let colors = colors
                .values()
                .iter()
                .map(|color| color.to_array().into_iter().take(channels));
            values("color", kind, "color", &|sink| rows(colors.clone(), sink));
        }
        out.end().end();
    }
    appearances.finish(out);
    Ok(())
}

fn points(mesh: &Mesh, sink: &mut Sink) {
    let single = all_single(mesh.positions());
    for &position in mesh.positions() {
        sink.put("\n").position(position, single);
    }
}

fn rows(rows: impl Iterator<Item: IntoIterator<Item = f32>>, sink: &mut Sink) {
    for row in rows {
        sink.put("\n").numbers(row);
    }
}

fn corner_indices(
    mesh: &Mesh,
    face: FaceId,
    index: impl Fn(usize, VertexId) -> usize,
    sink: &mut Sink,
) {
    sink.integers(
        mesh.face_corners(face)
            .zip(mesh.face(face))
            .map(|(corner, &vertex)| index(corner, vertex)),
    );
}

fn face_lists(
    mesh: &Mesh,
    faces: &[FaceId],
    index: impl Fn(usize, VertexId) -> usize,
    sink: &mut Sink,
) {
    for &face in faces {
        corner_indices(mesh, face, &index, sink.put("\n"));
        sink.put(" -1");
    }
}

/// An attribute's own indices, unless the vertices' will do.
fn index_field<T>(
    name: &str,
    mesh: &Mesh,
    attribute: Option<&Attribute<T>>,
    faces: &[FaceId],
    out: &mut Emitter,
) {
    if let Some(Attribute::PerCorner { indices, .. }) = attribute {
        out.list(name, |sink| {
            face_lists(mesh, faces, |corner, _| indices[corner] as usize, sink)
        });
    }
}

/// Writes XVL's XML form.
pub(in crate::io) fn write_shell(
    lattice: &Lattice,
    display: Option<DisplayMode>,
    sink: &mut Sink,
) -> io::Result<()> {
    let (mesh, mut out) = (lattice.mesh(), Emitter::new(sink, Syntax::X3dXml, "3.3"));
    out.begin("", "XvlShell", "")
        .field("Type", |sink| _ = sink.put(display_names(display).0));
    points(mesh, out.begin("", "XYZ", "").content());
    for (_, shape) in weighted_edges(lattice).filter(|(_, shape)| has_vectors(shape)) {
        out.sink
            .put("\n")
            .position(shape.start, false)
            .position(shape.end, false);
    }
    let uvs = mesh.uvs().map_or(&[][..], Attribute::values);
    rows(
        uvs.iter().map(|uv| uv.to_array()),
        out.end().begin("", "UV", "").content(),
    );
    out.end();

    let mut appearances = AppearanceWriter::new(mesh, Dialect::Shell);
    for (material, faces) in faces_by_material(mesh) {
        out.begin("", "Faces", "");
        material.map_or(Ok(()), |material| appearances.write(material, &mut out))?;
        for face in faces {
            out.begin("", "Face", "").list("ix", |sink| {
                corner_indices(mesh, face, |_, vertex| vertex.index(), sink)
            });
            if let Some(uvs) = mesh.uvs() {
                out.list("tx", |sink| {
                    corner_indices(
                        mesh,
                        face,
                        |corner, vertex| uvs.index_at(corner, vertex),
                        sink,
                    )
                });
            }
            out.end();
        }
        out.end();
    }
    appearances.finish(&mut out);
    if weighted_edges(lattice).next().is_some() {
        let mut vector_indices = mesh.positions().len()..;
        out.begin("", "Edges", "");
        for (ends, shape) in weighted_edges(lattice) {
            out.begin("", "Edge", "")
                .list("ix", |sink| _ = sink.integers(ends.map(|vertex| vertex.0)));
            if has_vectors(&shape) {
                out.list("vec", |sink| {
                    _ = sink.integers(vector_indices.by_ref().take(2))
                });
            }
            out.field("WRnd", |sink| _ = sink.numbers([shape.weight]))
                .end();
        }
        out.end();
    }
    if weighted_vertices(lattice).next().is_some() {
        out.begin("", "Vertices", "");
        for (vertex, weight) in weighted_vertices(lattice) {
            out.begin("", "Vertex", "")
                .list("ix", |sink| _ = sink.integers([vertex.0]));
            out.field("VRnd", |sink| _ = sink.numbers([weight])).end();
        }
    }
    out.finish();
    Ok(())
}
