//! What the name of an output asks for.

use std::path::Path;

use super::format::Format;
use super::{balls, cad, has_extension, project, volume};
use crate::model::Kind;
use crate::{Error, ErrorKind, Result};

/// The families of formats that [`save`](super::save) writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Output {
    /// STL, PLY, OFF, 3MF or glTF, which have no place for a lattice's controls.
    Triangles,
    /// OBJ, VRML or X3D, which hold polygons and can keep controls beside them.
    Polygons,
    /// `.mrl` or XVL, whose readers round what they hold.
    Lattice,
    /// STEP or IGES.
    Cad,
    /// A web page.
    Page,
    /// NRRD or NIfTI.
    Volume,
    /// `NAME.balls.json`.
    Metaballs,
    /// `NAME.design.json`.
    Design,
    /// `NAME.marume`.
    Project,
}

impl Output {
    /// The family that a path's extension names.
    ///
    /// # Errors
    /// [`ErrorKind::UnknownFormat`], with the extensions that would do.
    pub fn of(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let name = path.to_string_lossy().to_lowercase();
        Ok(match Format::of_output(path) {
            Some(Format::Mrl | Format::Xvl | Format::XvlShell) => Self::Lattice,
            Some(Format::Obj | Format::Vrml(_)) => Self::Polygons,
            Some(_) => Self::Triangles,
            None if name.ends_with(".design.json") => Self::Design,
            None if has_extension(path, project::EXTENSION) => Self::Project,
            None if has_extension(path, "html") || has_extension(path, "htm") => Self::Page,
            None if cad::Format::of_path(path).is_some() => Self::Cad,
            None if volume::check_output(path).is_ok() => Self::Volume,
            None if balls::check_output(path).is_ok() => Self::Metaballs,
            None => {
                let others = "for CAD use .step or .iges, for a volume .nrrd, .nii or .nii.gz, for \
                              metaballs .balls.json, and for a project .marume";
                return Err(refusal(
                    Kind::Mesh,
                    path,
                    command_for(path).or(Some(others)),
                ));
            }
        })
    }

    /// The kind of model that it holds; `None` for a project, which holds any.
    pub fn kind(self) -> Option<Kind> {
        match self {
            Self::Volume => Some(Kind::Volume),
            Self::Metaballs => Some(Kind::Metaballs),
            Self::Project => None,
            _ => Some(Kind::Mesh),
        }
    }

    /// Checks, before long work, that a model of this kind can be written under a name as it is.
    ///
    /// # Errors
    /// If it would have to be converted, or the extension is unknown.
    pub fn require(kind: Kind, path: impl AsRef<Path>) -> Result<()> {
        let (path, output) = (path.as_ref(), Self::of(&path).ok());
        match (kind, output) {
            (Kind::Mesh, Some(Self::Triangles | Self::Polygons | Self::Lattice))
            | (Kind::Volume, Some(Self::Volume))
            | (Kind::Metaballs, Some(Self::Metaballs)) => Ok(()),
            _ => {
                let converted = output.map(|_| "then `marume convert` can make this format");
                Err(refusal(kind, path, command_for(path).or(converted)))
            }
        }
    }
}

/// What the writers of a kind say to a name that is not theirs, with a hint.
fn refusal(kind: Kind, path: &Path, hint: Option<&str>) -> Error {
    let cause = match kind {
        Kind::Mesh => super::format::unknown_output(),
        Kind::Volume => volume::UNKNOWN_OUTPUT.into(),
        Kind::Metaballs => balls::UNKNOWN_OUTPUT.into(),
    };
    let hint = hint.map(|hint| format!("; {hint}")).unwrap_or_default();
    Error::about(path, ErrorKind::UnknownFormat, cause + &hint)
}

/// The command for an output that is no model.
fn command_for(path: &Path) -> Option<&'static str> {
    let commands = [
        ("png", "`marume render` makes a picture"),
        ("html", "`marume publish` makes a web page"),
    ];
    let found = commands.iter().find(|row| has_extension(path, row.0));
    found.map(|row| row.1)
}
