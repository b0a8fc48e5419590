//! Which format a file is in, and what each format can keep.

use std::path::Path;

use glam::DVec3;

use super::source::{Fault, Parsed};
use super::text::{self, Scanner};
use super::vrml::Syntax;
use super::{DisplayMode, foreign, off, stl, threemf};
use crate::ErrorKind;
use crate::lattice::{Lattice, Scheme};
use crate::mesh::Material;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Format {
    Mrl,
    Obj,
    Ply,
    Stl,
    Off,
    ThreeMf,
    Gltf,
    Glb,
    Vrml(Syntax),
    /// VRML97 with XVL's nodes even if there are no controls.
    Xvl,
    /// XVL's XML form.
    XvlShell,
}

const EXTENSIONS: [(&str, Format); 14] = [
    ("obj", Format::Obj),
    ("ply", Format::Ply),
    ("stl", Format::Stl),
    ("off", Format::Off),
    ("3mf", Format::ThreeMf),
    ("gltf", Format::Gltf),
    ("glb", Format::Glb),
    ("wrl", Format::Vrml(Syntax::Vrml97)),
    ("vrml", Format::Vrml(Syntax::Vrml97)),
    ("x3d", Format::Vrml(Syntax::X3dXml)),
    ("x3dv", Format::Vrml(Syntax::X3dClassic)),
    ("xvl", Format::Xvl),
    ("xml", Format::XvlShell),
    ("mrl", Format::Mrl),
];

/// The extensions, for messages.
pub(super) fn extensions() -> String {
    EXTENSIONS
        .map(|(extension, _)| format!(".{extension}"))
        .join(", ")
}

/// Why a name that is no mesh format's is refused.
pub(super) fn unknown_output() -> String {
    format!(
        "the extension names no format for meshes; use one of {}",
        extensions()
    )
}

impl Format {
    /// The format that is written to a file of this name.
    pub fn of_output(path: &Path) -> Option<Self> {
        let extension = path.extension()?;
        let row = EXTENSIONS
            .iter()
            .find(|(name, _)| extension.eq_ignore_ascii_case(name));
        row.map(|&(_, format)| format)
    }

    /// The format that a file of this name claims, perhaps gzipped.
    pub fn named(path: &Path) -> Option<Self> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "gz" => Self::of_output(path.file_stem()?.as_ref()),
            "wrz" | "x3dz" | "x3dvz" => Some(Self::Xvl),
            "model" => Some(Self::ThreeMf),
            _ => Self::of_output(path),
        }
    }

    /// The format of a file: what its content shows, or else what its name claims.
    pub fn detect(path: &Path, bytes: &[u8]) -> Parsed<Self> {
        let named = Self::named(path);
        let head = text::decode(&bytes[..bytes.len().min(4096)]);
        let (head, mut scanner) = (head.trim_start(), Scanner::new(&head));
        scanner.seek_word();
        let word = scanner.word();
        let has_vertex_line = || head.split(['\n', '\r']).any(|line| line.starts_with("v "));
        let refuse = |cause: &str| Err(Fault::at_byte(0, cause).of_kind(ErrorKind::UnknownFormat));
        Ok(match named {
            _ if bytes.starts_with(b"\x89MRL") => Self::Mrl,
            _ if bytes.starts_with(b"glTF") => Self::Glb,
            _ if threemf::shows(bytes, head) => Self::ThreeMf,
            _ if stl::fits_binary(bytes) && named != Some(Self::Ply) => Self::Stl,
            _ if bytes.is_empty() => return Err(Fault::at_byte(0, "the file is empty")),
            _ if word.eq_ignore_ascii_case("ply") => Self::Ply,
            _ if word.eq_ignore_ascii_case("solid") => Self::Stl,
            _ if off::keyword_prefix(word).is_some() => Self::Off,
            _ if ["#VRML V", "#X3D V", "#Inventor V"]
                .iter()
                .any(|start| head.starts_with(start)) =>
            {
                Self::Xvl
            }
            _ if head.starts_with('<') && (head.contains("<X3D") || head.contains("<XvlShell")) => {
                Self::XvlShell
            }
            _ if head.starts_with('{') && head.contains("\"asset\"") => Self::Gltf,
            // The header of binary STL may hold any text.
            _ if named != Some(Self::Stl)
                && let Some(cause) = foreign::shown(path, bytes, head) =>
            {
                return refuse(&cause);
            }
            _ if head.starts_with("version https://git-lfs") => {
                return refuse("this is a Git LFS pointer, not the file itself");
            }
            Some(Self::ThreeMf) if bytes.starts_with(b"PK") => Self::ThreeMf,
            None if let Some(cause) = foreign::named(path) => return refuse(&cause),
            _ if bytes.starts_with(b"PK\x03\x04") => {
                return refuse("this is a ZIP archive; unpack the model from it first");
            }
            Some(Self::Xvl) if head.contains('\0') => {
                return refuse(
                    "only the published text forms of XVL are read, not Lattice Technology's binary ones",
                );
            }
            Some(Self::Obj) if head.trim_end_matches('\0').contains('\0') && !has_vertex_line() => {
                return refuse("this is binary data, not a Wavefront OBJ file");
            }
            Some(format) => format,
            None if has_vertex_line() => Self::Obj,
            None => {
                return refuse(&format!(
                    "neither the content nor the name is that of a known format ({}; for volumes {})",
                    extensions(),
                    super::volume::extensions()
                ));
            }
        })
    }

    /// Whether the VRML and X3D reader takes it.
    pub fn is_scene_graph(self) -> bool {
        matches!(self, Self::Vrml(_) | Self::Xvl | Self::XvlShell)
    }

    /// Whether it can hold vertices with no face.
    pub fn keeps_points(self) -> bool {
        matches!(self, Self::Mrl | Self::Obj | Self::Ply | Self::Off)
    }

    /// What a lattice and its display mode have that this format has no place for.
    pub fn losses(self, lattice: &Lattice, display: Option<DisplayMode>) -> Option<String> {
        use Format::{Glb, Gltf, Mrl, Obj, Off, Ply, Stl, ThreeMf, XvlShell};
        let mesh = lattice.mesh();
        let (vertices, edges) = (
            || lattice.shaped_vertices().map(|v| v.1),
            || lattice.shaped_edges().map(|e| e.1),
        );
        let weights = vertices().any(|v| v.weight != 0.0) || edges().any(|e| e.weight != 0.0);
        let vectors = edges().any(|e| [e.start, e.end] != [DVec3::ZERO; 2]);
        let creases = vertices().any(|v| v.sharpness != 0.0) || edges().any(|e| e.sharpness != 0.0);
        let (xvl, materials) = (self.is_scene_graph(), mesh.materials());
        let only_textures = materials.iter().all(Material::is_only_a_texture);
        let rows = [
            (
                "polygons (they were cut into triangles)",
                matches!(self, Stl | ThreeMf | Gltf | Glb)
                    && mesh.corners().len() > 3 * mesh.face_count(),
            ),
            (
                "normals",
                matches!(self, Mrl | Stl | Off | ThreeMf | XvlShell) && mesh.normals().is_some(),
            ),
            ("texture coordinates", self == Stl && mesh.uvs().is_some()),
            (
                "colours",
                matches!(self, Stl | XvlShell) && mesh.colors().is_some(),
            ),
            (
                "materials",
                matches!(self, Stl | Off) && !materials.is_empty(),
            ),
            (
                "materials, apart from their textures",
                self == Ply && !only_textures,
            ),
            ("weights", !matches!(self, Mrl | Obj) && !xvl && weights),
            (
                "rounding vectors",
                !matches!(self, Mrl | Obj) && !xvl && vectors,
            ),
            ("creases", !matches!(self, Mrl | Obj) && creases),
            (
                "the scheme",
                !matches!(self, Mrl | Obj) && lattice.scheme() != Scheme::default(),
            ),
            (
                "the display mode",
                !xvl && display.is_some_and(|mode| mode != DisplayMode::default()),
            ),
        ];
        let lost: Vec<_> = rows
            .into_iter()
            .filter(|row| row.1)
            .map(|row| row.0)
            .collect();
        (!lost.is_empty()).then(|| format!("this format does not keep {}", lost.join("; ")))
    }
}
