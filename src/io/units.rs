//! The unit that a model is read in, and the one that it is written in.

use std::path::Path;

use super::format::Format;
use super::sink::{IN_METRES, SIGNATURE};
use super::{ReadOptions, cad, has_extension};
use crate::model::Model;
use crate::{Result, Unit};

/// A model with no unit that is larger than this is more likely in millimetres.
const MAX_LIKELY_METRES: f64 = 100.0;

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

/// Whether Marume wrote this VRML or X3D file from a model whose unit it did not know.
pub(super) fn was_unknown(bytes: &[u8]) -> bool {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(128)]);
    (head.split_once(SIGNATURE)).is_some_and(|(_, rest)| !rest.starts_with(IN_METRES))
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
    let size = model
        .bounds()
        .map_or(0.0, |bounds| (bounds.max - bounds.min).max_element());
    if matches!(format, Some(Format::Gltf | Format::Glb))
        && model.unit().is_none()
        && size > MAX_LIKELY_METRES
    {
        warnings.push(format!(
            "the model states no unit, so other programs will take it for {size:.0} metres across; \
             --from-unit mm scales it"
        ));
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
