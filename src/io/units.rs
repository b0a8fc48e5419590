//! The unit that a model is read in, and the one that it is written in.

use std::path::Path;

use super::format::Format;
use super::{ReadOptions, cad, has_extension};
use crate::model::Model;
use crate::{Result, Unit};

/// The unit of a file, from what it states and what the caller says.
pub(super) fn of_input(
    stated: Option<Unit>,
    options: &ReadOptions,
    warnings: &mut Vec<String>,
) -> Option<Unit> {
    match stated.zip(options.unit) {
        Some((stated, given)) if options.overrule_unit && stated != given => {
            warnings.push(format!(
                "its unit is {stated}, but its numbers are taken as {given}"
            ));
            Some(given)
        }
        _ => stated.or(options.unit),
    }
}

/// The model in the `wanted` unit, or else in the one that the format of `path` has to be in, or
/// else as it is. A model whose unit is not known keeps its coordinates.
pub(super) fn for_output(
    model: &Model,
    path: &Path,
    wanted: Option<Unit>,
    warnings: &mut Vec<String>,
) -> Result<Model> {
    let format = Format::of_output(path);
    let is_nifti = matches!(model, Model::Volume(_)) && !has_extension(path, "nrrd");
    let fixed = match format {
        Some(Format::Gltf | Format::Glb | Format::Vrml(_)) => Some(Unit::Metre),
        _ => is_nifti.then_some(Unit::Millimetre),
    };
    if let Some(wanted) = wanted {
        let other = fixed.filter(|&fixed| fixed != wanted);
        warnings.extend(
            other.map(|fixed| format!("this format is always in {fixed}, not in {wanted}")),
        );
        return model.in_unit(fixed.unwrap_or(wanted));
    }
    // What a reader may well assume where no unit is stated.
    let usual: &[Unit] = match format {
        Some(Format::Stl) => &[Unit::Millimetre],
        Some(Format::Obj | Format::Ply | Format::Off | Format::Xvl | Format::XvlShell) => {
            &[Unit::Millimetre, Unit::Metre]
        }
        _ => Unit::ALL,
    };
    let unusual = model.unit().filter(|unit| !usual.contains(unit));
    warnings.extend(unusual.map(|unit| {
        format!("this format does not keep the unit, {unit}; --unit mm scales to what slicers and CAD assume")
    }));
    model.matched_to(fixed.or(cad::Format::of_path(path).map(|_| Unit::Millimetre)))
}
