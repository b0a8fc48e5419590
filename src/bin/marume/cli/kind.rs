//! Which kind of model a file holds or is to hold, and what to do about the wrong one.

use std::path::Path;

use marume::io::{self, balls, cad, volume};
use marume::{Error, Result};

use super::context::{about, has_extension};

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Polygons,
    Volume,
    Balls,
}

impl Kind {
    /// By its content or its name. What neither tells is left to the mesh readers.
    pub fn of_input(path: &Path) -> Self {
        if balls::holds_balls(path) {
            Self::Balls
        } else if volume::holds_volume(path) {
            Self::Volume
        } else {
            Self::Polygons
        }
    }

    /// By its name, among all that `convert` writes.
    pub fn of_output(path: &Path) -> Result<Self> {
        if volume::check_output(path).is_ok() {
            Ok(Self::Volume)
        } else if balls::check_output(path).is_ok() {
            Ok(Self::Balls)
        } else if cad::Format::of_path(path).is_some() {
            Ok(Self::Polygons)
        } else {
            let others = "for CAD use .step or .iges, for a volume .nrrd, .nii or .nii.gz, and for \
                          metaballs .balls.json";
            let hint = writer_of(path).unwrap_or(others);
            let checked = io::check_output(path).map(|()| Self::Polygons);
            checked.map_err(|error| Error::Invalid(format!("{error}; {hint}")))
        }
    }

    /// Checks, before long work, that a model of this kind can be written under that name.
    pub fn check_output(self, path: &Path) -> Result<()> {
        let checked = match self {
            Self::Polygons => io::check_output(path),
            Self::Volume => volume::check_output(path),
            Self::Balls => balls::check_output(path),
        };
        let converted =
            || Self::of_output(path).map(|_| "then `marume convert` can make this format");
        checked.map_err(|error| match writer_of(path).or_else(|| converted().ok()) {
            Some(hint) => Error::Invalid(format!("{error}; {hint}")),
            None => error,
        })
    }

    /// The error for a file of this kind where one of the `wanted` kinds is needed.
    pub fn instead_of(self, wanted: &[Self], path: &Path) -> Error {
        let (given, file) = (self.words().0, path.display());
        let nouns = Vec::from_iter(wanted.iter().map(|kind| kind.words().0)).join(" or ");
        let output = wanted.first().unwrap_or(&self).words().1;
        let cause = format!(
            "it holds {given}, but this command needs {nouns}; \
             first run `marume convert {file} -o {output}`"
        );
        about(path, cause)
    }

    /// What it is called, and a name for such a file.
    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Polygons => ("a mesh", "MESH.ply"),
            Self::Volume => ("a volume", "VOLUME.nrrd"),
            Self::Balls => ("metaballs", "NAME.balls.json"),
        }
    }
}

/// The command for an output that is no model.
fn writer_of(path: &Path) -> Option<&'static str> {
    let writers = [
        ("png", "`marume render` makes a picture"),
        ("html", "`marume publish` makes a web page"),
    ];
    let found = writers.iter().find(|row| has_extension(path, row.0));
    found.map(|row| row.1)
}
