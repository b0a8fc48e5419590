//! The outputs of `convert` that take options of their own: `.mrl`, STEP and IGES.

use std::path::Path;

use marume::Result;
use marume::io::{self, Model, cad, mrl};
use marume::lattice::Surface;
use serde_json::json;

use crate::cli::context::{Context, Report, about, has_extension};
use crate::cli::parse::{self, number_in};

#[derive(clap::Args, Default)]
#[group(id = "export")]
pub struct Args {
    /// For .mrl: round positions to 2^N steps along the longest side, from 4 to 24 [default: 16]
    #[arg(long, value_name = "N", value_parser = parse::bits())]
    bits: Option<u32>,
    /// For .mrl: keep every number bit for bit, the normals and the order
    #[arg(long, conflicts_with = "bits")]
    lossless: bool,
    /// For .mrl: keep the order of vertices and faces, as a point cache needs
    #[arg(long)]
    keep_order: bool,
    /// For STEP, IGES and metaballs: the largest error, in percent of the diagonal, from 0.0001 to
    /// 10 [default: 0.01, or 0.1 for metaballs]
    #[arg(long, value_name = "PCT", value_parser = number_in(cad::CadOptions::TOLERANCES))]
    pub tolerance: Option<f64>,
}

impl Args {
    /// Whether any flag for `.mrl` is given.
    pub fn packs(&self) -> bool {
        self.bits.is_some() || self.lossless || self.keep_order
    }
}

/// Writes `model` if `path` names one of these formats; `None` if it does not.
pub fn write(context: &Context, args: &Args, path: &Path, model: &Model) -> Result<Option<Report>> {
    let is_mrl = has_extension(path, "mrl");
    let format = cad::Format::of_path(path);
    let ignored = [
        ("--bits", args.bits.is_some() && !is_mrl),
        ("--lossless", args.lossless && !is_mrl),
        ("--keep-order", args.keep_order && !is_mrl),
        ("--tolerance", args.tolerance.is_some() && format.is_none()),
    ];
    for (flag, _) in ignored.iter().filter(|flag| flag.1) {
        context.warn(path, &[format!("{flag} has no effect on this format")]);
    }
    match format {
        Some(format) => write_cad(context, args, (path, format), model).map(Some),
        None if is_mrl => write_mrl(context, args, path, model).map(Some),
        None => Ok(None),
    }
}

fn write_mrl(context: &Context, args: &Args, path: &Path, model: &Model) -> Result<Report> {
    let mut options = mrl::MrlOptions::default();
    options.bits = args.bits.unwrap_or(options.bits);
    (options.lossless, options.keep_order) = (args.lossless, args.keep_order);
    let bytes = mrl::encode(model, &options).map_err(|error| about(path, error))?;
    io::write_atomically(path, |out| out.write_all(&bytes))?;
    context.warn(path, &options.losses(model));

    let (mesh, output, bytes) = (model.lattice.mesh(), path.to_string_lossy(), bytes.len());
    let (vertices, faces) = (mesh.positions().len(), mesh.face_count());
    Ok(Report {
        text: format!("{output}: {vertices} vertices, {faces} faces in {bytes} bytes"),
        json: json!({"output": output, "vertices": vertices, "faces": faces, "bytes": bytes}),
    })
}

fn write_cad(
    context: &Context,
    args: &Args,
    (path, format): (&Path, cad::Format),
    model: &Model,
) -> Result<Report> {
    let mut options = cad::CadOptions::default();
    options.tolerance = args.tolerance.unwrap_or(options.tolerance);
    let surface =
        Surface::new(&context.gpu()?, &model.lattice).map_err(|error| about(path, error))?;
    context.warn(path, surface.repairs());
    let summary = cad::write(path, format, &surface, &options)?;
    let mesh = model.lattice.mesh();
    if mesh.uvs().is_some()
        || mesh.colors().is_some()
        || !mesh.materials().is_empty()
        || !model.rig.is_empty()
    {
        let loss = "only the shape is written, without texture coordinates, colours, materials or animation";
        context.warn(path, &[loss]);
    }
    context.warn(path, &summary.warnings);

    let cad::Summary {
        vertices,
        edges,
        faces,
        solids,
        open_shells,
        deviation,
        ..
    } = summary;
    let output = path.to_string_lossy();
    Ok(Report {
        text: format!(
            "{output}: {faces} B-spline faces within {deviation:.2e}% of the diagonal; \
             solids: {solids}, open shells: {open_shells}"
        ),
        json: json!({
            "output": output,
            "vertices": vertices,
            "edges": edges,
            "faces": faces,
            "solids": solids,
            "open_shells": open_shells,
            "max": deviation,
        }),
    })
}
