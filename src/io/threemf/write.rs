//! The 3MF writer: an object for each part, of triangles that each come with a texture, colours or a base material.

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, HashMap};
use std::io;
use std::sync::Arc;

use flate2::Compression;
use flate2::write::DeflateEncoder;
use glam::{Vec3, Vec4};
use rawzip::{CompressionMethod, ZipArchiveWriter};

use super::properties::{Properties, escaped};
use super::{ROOT_PART, UNITS};
use crate::Unit;
use crate::deform::{Nodes, Rig};
use crate::io::image::{self, ImageFormat};
use crate::io::sink::{SIGNATURE, Sink, all_single};
use crate::mesh::{AlphaMode, FaceId, Material, Mesh};

const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";
const SCHEMAS: &str = "http://schemas.microsoft.com/3dmanufacturing";
const PACKAGE: &str = "http://schemas.openxmlformats.org/package/2006";

/// A model with no unit is declared as millimetres.
pub(in crate::io) fn write(
    mesh: &Mesh,
    rig: &Rig,
    unit: Option<Unit>,
    sink: &mut Sink,
) -> io::Result<()> {
    let mesh = &mesh.triangulated();
    let is_proper = |&face: &FaceId| mesh.face_edges(face).all(|[a, b]| a != b);
    let faces = Vec::from_iter((0..mesh.face_count() as u32).map(FaceId).filter(is_proper));
    if faces.is_empty() {
        return Err(io::Error::other(
            "3MF needs a triangle with three distinct vertices",
        ));
    }
    let properties = Properties::new(mesh, &faces);
    warn_of_losses(mesh, faces.len(), &properties, sink);
    let (mut images, mut paths) = (Vec::new(), HashMap::new());
    for texture in properties.textures() {
        if let Entry::Vacant(slot) = paths.entry(Arc::as_ptr(texture)) {
            let (format, file) = image::encode(texture, ImageFormat::COMMON)?;
            let path = format!("3D/Textures/{}.{}", images.len(), format.extension());
            slot.insert((path.clone(), format));
            images.push((path, file));
        }
    }

    let mut archive = ZipArchiveWriter::new(Vec::new());
    let mut add = |name: &str, content: &mut dyn FnMut(&mut Sink)| -> io::Result<()> {
        let file = archive
            .new_file(name)
            .compression_method(CompressionMethod::DEFLATE);
        let (mut entry, config) = file.start().map_err(io::Error::other)?;
        let mut out = config.wrap(DeflateEncoder::new(&mut entry, Compression::new(4)));
        let mut part = Sink::new(&mut out, name.as_ref());
        content(&mut part);
        part.finish()?;
        let (encoder, descriptor) = out.finish().map_err(io::Error::other)?;
        encoder.finish()?;
        entry.finish(descriptor).map(drop).map_err(io::Error::other)
    };
    add("[Content_Types].xml", &mut content_types)?;
    add("_rels/.rels", &mut |out| {
        relationships(out, "3dmodel", [ROOT_PART])
    })?;
    add(ROOT_PART, &mut |out| {
        let unit = UNITS
            .iter()
            .find(|row| Some(row.0) == unit)
            .map_or("millimeter", |row| row.1);
        out.put(DECLARATION).put(format!(
            "<model unit=\"{unit}\" xml:lang=\"en-US\" xmlns=\"{SCHEMAS}/core/2015/02\" \
             xmlns:m=\"{SCHEMAS}/material/2015/02\">\n\
             <metadata name=\"Application\">Marume</metadata>\n<resources>\n"
        ));
        properties.write(mesh, &paths, out);
        let nodes = rig.nodes_for(mesh.positions().len());
        objects(
            mesh,
            nodes.unwrap_or(&Nodes::default()),
            &faces,
            &properties,
            out,
        );
        out.put("</model>\n");
    })?;
    if !images.is_empty() {
        let paths = || images.iter().map(|image| &*image.0);
        add("3D/_rels/3dmodel.model.rels", &mut |out| {
            relationships(out, "3dtexture", paths())
        })?;
    }
    for (path, file) in &images {
        add(path, &mut |out| _ = out.put(file))?;
    }
    archive.set_comment(SIGNATURE);
    sink.put(archive.finish().map_err(io::Error::other)?);
    Ok(())
}

fn warn_of_losses(mesh: &Mesh, proper_faces: usize, properties: &Properties, sink: &mut Sink) {
    let (census, materials) = (mesh.census(), mesh.materials());
    let is_textured = |material: &Material| material.texture.is_some() && mesh.uvs().is_some();
    let rows = [
        (
            proper_faces < mesh.face_count(),
            "triangles that use a vertex twice were left out, since 3MF forbids them",
        ),
        (
            census.boundary_edges + census.non_manifold_edges > 0,
            "3MF is meant for closed solids and this mesh is none, so a slicer will repair it; \
             `convert --resolution N` makes one",
        ),
        (
            mesh.uvs().is_some() && !materials.iter().any(is_textured),
            "this format does not keep texture coordinates without a texture",
        ),
        (
            mesh.colors().is_some() && materials.iter().any(is_textured),
            "this format does not keep colours under a texture",
        ),
        (
            properties.has_tints,
            "the colours of materials were multiplied into those of the vertices",
        ),
    ];
    (sink.warnings).extend(rows.iter().filter(|row| row.0).map(|row| row.1.into()));
    let plain = Material::default();
    type IsLost<'a> = &'a dyn Fn(&Material) -> bool;
    let losses: [(&str, IsLost); 7] = [
        ("roughness and metalness", &|m| {
            (m.roughness, m.metallic) != (plain.roughness, plain.metallic)
        }),
        ("maps other than the base colour's", &|m| {
            m.maps()[1..].iter().any(Option::is_some)
        }),
        ("emission", &|m| m.emissive != Vec3::ZERO),
        ("a tint under a texture", &|m| {
            is_textured(m) && m.color != Vec4::ONE
        }),
        ("a texture without coordinates", &|m| {
            m.texture.is_some() && !is_textured(m)
        }),
        ("alpha masks", &|m| {
            matches!(m.alpha_mode, AlphaMode::Mask(_))
        }),
        ("being unlit", &|m| m.unlit),
    ];
    sink.warn_of_materials(
        losses
            .iter()
            .filter(|row| materials.iter().any(row.1))
            .map(|row| row.0),
    );
}

fn content_types(out: &mut Sink) {
    out.put(DECLARATION)
        .put(format!("<Types xmlns=\"{PACKAGE}/content-types\">\n"));
    let own = [
        (
            "rels",
            "application/vnd.openxmlformats-package.relationships+xml",
        ),
        (
            "model",
            "application/vnd.ms-package.3dmanufacturing-3dmodel+xml",
        ),
    ];
    let images = ImageFormat::COMMON
        .iter()
        .map(|format| (format.extension(), format.media_type()));
    for (extension, kind) in own.into_iter().chain(images) {
        out.put(format!(
            "<Default Extension=\"{extension}\" ContentType=\"{kind}\"/>\n"
        ));
    }
    out.put("</Types>\n");
}

fn relationships<'a>(out: &mut Sink, kind: &str, parts: impl IntoIterator<Item = &'a str>) {
    out.put(DECLARATION).put(format!(
        "<Relationships xmlns=\"{PACKAGE}/relationships\">\n"
    ));
    for (k, part) in parts.into_iter().enumerate() {
        out.put(format!(
            "<Relationship Id=\"rel{k}\" Target=\"/{part}\" Type=\"{SCHEMAS}/2013/01/{kind}\"/>\n"
        ));
    }
    out.put("</Relationships>\n");
}

/// Ends the resources with an object for each node that owns faces, and builds each root node. Parts
/// under one root are components, which a slicer keeps together.
fn objects(mesh: &Mesh, nodes: &Nodes, faces: &[FaceId], properties: &Properties, out: &mut Sink) {
    let mut roots = Vec::new();
    for (node, id) in nodes.list().iter().zip(0..) {
        roots.push(node.parent.map_or(id, |parent| roots[parent.index()]));
    }
    let mut items = BTreeMap::<_, BTreeMap<_, Vec<_>>>::new();
    for (k, &face) in faces.iter().enumerate() {
        let owner = nodes.owner(mesh.face(face)[0]);
        let parts = items
            .entry(owner.map(|node| roots[node.index()]))
            .or_default();
        (parts.entry(owner.map(|node| node.0)).or_default())
            .push((face, properties.of_faces.get(k).copied()));
    }
    let name = |node: Option<u32>| node.map_or("", |node| &nodes.list()[node as usize].name);
    let (mut id, mut build) = (properties.free_id() - 1, String::new());
    let mut begin = |name: &str, out: &mut Sink| {
        id += 1;
        out.put(format!("<object id=\"{id}\" type=\"model\""));
        if !name.is_empty() {
            out.put(" name=\"").put(escaped(name)).put("\"");
        }
        id
    };
    for (&root, parts) in &items {
        let mut ids = Vec::new();
        for (&owner, triangles) in parts {
            let is_nameless = name(owner).is_empty() && parts.len() == 1;
            ids.push(begin(name(if is_nameless { root } else { owner }), out));
            triangle_mesh(mesh, triangles, out);
        }
        if ids.len() > 1 {
            let components = ids
                .iter()
                .map(|id| format!("<component objectid=\"{id}\"/>\n"));
            let components = String::from_iter(components);
            ids = vec![begin(name(root), out)];
            out.put(format!(
                ">\n<components>\n{components}</components>\n</object>\n"
            ));
        }
        build += &format!("<item objectid=\"{}\"/>\n", ids[0]);
    }
    out.put(format!("</resources>\n<build>\n{build}</build>\n"));
}

/// A face, with the id of its group of properties and its corners' indices in that.
type Triangle = (FaceId, Option<(usize, [u32; 3])>);

/// The rest of an object whose start tag is still open.
fn triangle_mesh(mesh: &Mesh, triangles: &[Triangle], out: &mut Sink) {
    let usual = triangles[0]
        .1
        .map(|(group, [index, ..])| (group, [index; 3]));
    if let Some((group, [index, ..])) = usual {
        out.put(format!(" pid=\"{group}\" pindex=\"{index}\""));
    }
    let mut vertices = Vec::from_iter(
        triangles
            .iter()
            .flat_map(|t| mesh.face(t.0))
            .map(|v| v.index()),
    );
    vertices.sort_unstable();
    vertices.dedup();
    let positions = Vec::from_iter(vertices.iter().map(|&vertex| mesh.positions()[vertex]));
    let single = all_single(&positions);
    out.put(">\n<mesh>\n<vertices>\n");
    for position in positions {
        for (start, value) in ["<vertex x=\"", "\" y=\"", "\" z=\""]
            .into_iter()
            .zip(position.to_array())
        {
            out.put(start).coordinate(value, single);
        }
        out.put("\"/>\n");
    }
    out.put("</vertices>\n<triangles>\n");
    for &(face, property) in triangles {
        for (start, vertex) in ["<triangle v1=\"", "\" v2=\"", "\" v3=\""]
            .into_iter()
            .zip(mesh.face(face))
        {
            out.put(start)
                .integer(vertices.partition_point(|&other| other < vertex.index()));
        }
        if let Some((group, [a, b, c])) = property.filter(|_| property != usual) {
            out.put("\" pid=\"")
                .integer(group)
                .put("\" p1=\"")
                .integer(a);
            if [b, c] != [a; 2] {
                out.put("\" p2=\"").integer(b).put("\" p3=\"").integer(c);
            }
        }
        out.put("\"/>\n");
    }
    out.put("</triangles>\n</mesh>\n</object>\n");
}
